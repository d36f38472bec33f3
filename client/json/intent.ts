import { intent } from "../../host/intent.js";
import { Raw } from "../../host/value/types.js";
import { encodeIntent, type Intent } from "../../host/wire/intent.js";
import { toHex } from "../../runtime/bytes.js";
import { readEncoded, writeBytes } from "./bytes.js";
import { checkFormat } from "./format.js";
import type { JsonObject } from "./print.js";
import type { Source } from "./source.js";
import { membersOf, type Node } from "./syntax.js";
import { readTree, writeTree } from "./tree.js";

export function readIntent(source: Source, node: Node): Intent {
  checkFormat(source, node, "intent");
  const { chainId, expiry, expects, salt, authorizes, calldata } = source.fields(
    node,
    "an intent",
    ["chainId", "expiry", "expects"],
    ["format", "salt", "authorizes", "calldata"],
  );
  const result = intent({
    chainId: readChainId(source, chainId),
    expiry: source.count(expiry, "an expiry is a block height. For a date, call before with the block's time"),
    // Never random: a file must give the same id each time, or its signatures would not hold.
    salt: salt ? readSalt(source, salt) : new Uint8Array(),
    authorizes: authorizes && readAuthorizes(source, authorizes),
    expects: readTree(source, expects),
    calldata: calldata && readCalldata(source, calldata),
  });
  source.at(node, () => encodeIntent(result));
  return result;
}

export function writeIntent({ chainId, expiry, salt, authorizes, expects, calldata }: Intent): JsonObject {
  const entries = Array.from(calldata, ([key, { bytes }]) => [key, writeBytes(bytes)]);
  return {
    chainId,
    expiry,
    salt: toHex(salt),
    authorizes,
    expects: writeTree(expects),
    calldata: Object.fromEntries(entries),
  };
}

export function readChainId(source: Source, node: Node): string {
  const chainId = source.string(node);
  source.limit(node, "chainIdBytes", new TextEncoder().encode(chainId).length);
  return chainId;
}

function readSalt(source: Source, node: Node): Uint8Array {
  const salt = source.hex(node);
  source.limit(node, "saltBytes", salt.length);
  return salt;
}

function readAuthorizes(source: Source, node: Node): string[] {
  const addresses = source.array(node);
  source.limit(node, "authorizes", addresses.length);
  return addresses.map((address) => source.address(address));
}

function readCalldata(source: Source, node: Node): Map<string, Raw> {
  const entries = source.object(node);
  source.limit(node, "calldataEntries", entries.value.length / 2);
  return new Map(
    Array.from(membersOf(entries), ([key, value]) => {
      source.limit(key, "calldataKeyBytes", new TextEncoder().encode(key.value).length);
      return [source.string(key), new Raw(readEncoded(source, value))];
    }),
  );
}
