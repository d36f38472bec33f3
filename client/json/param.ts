import { account, calldata, field, height, Param, proposal, time } from "../../host/param.js";
import { quote } from "../text/index.js";
import { readEncoded, writeBytes } from "./bytes.js";
import type { Json } from "./print.js";
import type { Source } from "./source.js";
import type { Node } from "./syntax.js";
import { tagOf } from "./value.js";

const PARAM_TAGS: Record<string, (source: Source, content: Node) => Param> = {
  $account: (source, content) => account(source.address(content)),
  $proposal: (source, content) => proposal(source.address(content)),
  $calldata: (source, content) => calldata(source.string(content, "a calldata key")),
  $block: readBlock,
  $field: readField,
};

export function readParam(source: Source, node: Node): Param {
  const tagged = tagOf(node);
  if (tagged && Object.hasOwn(PARAM_TAGS, tagged.tag.value))
    return PARAM_TAGS[tagged.tag.value](source, tagged.content);
  return new Param({ kind: "inline", bytes: readEncoded(source, node) });
}

export function writeParam({ source }: Param): Json {
  switch (source.kind) {
    case "inline":
      return writeBytes(source.bytes);
    case "account":
    case "proposal":
      return { [`$${source.kind}`]: source.address };
    case "calldata":
      return { $calldata: source.key };
    case "field":
      return { $field: [writeParam(source.base), writeParam(source.key)] };
    default:
      return { $block: source.kind };
  }
}

function readBlock(source: Source, node: Node): Param {
  const name = source.string(node, '"height" or "time"');
  if (name === "height") return height();
  return name === "time" ? time() : source.unknown(node, `part of a block ${quote(name)}`, name, ["height", "time"]);
}

function readField(source: Source, node: Node): Param {
  const path = source.array(node);
  if (path.length < 2) source.fail(node, "expected [param, key], or [param, key, key, ...] to go deeper");
  source.limit(node, "fieldDepth", path.length - 1);
  return path.map((step) => readParam(source, step)).reduce((base, key) => field(base, key));
}
