import { sha256 } from "#platform";
import { toHex } from "../../runtime/bytes.js";
import { NEWEST, type Protocol } from "../../runtime/protocol.js";
import { PARAM_KINDS, Param, type Source } from "../param.js";
import { type Code, checkTree, TREE_KINDS, type Tree } from "../tree.js";
import { type Writer, written } from "../value/writer.js";
import { withoutMark } from "./mark.js";
import { checkLimitOf, ownCopy, readWhole, type WireReader } from "./reader.js";

const VERSION = 1;

/** A tree as an account's `predicates` holds it. Throws `EncodingError` past a limit. */
export function encodeTree(tree: Tree): Uint8Array {
  const bytes = written((writer) => {
    writer.array(2);
    writer.integer(VERSION);
    writeTree(writer, tree, NEWEST);
  });
  readStoredTree(bytes, NEWEST);
  return bytes;
}

/** The tree that an account's `predicates` holds. */
export function decodeTree(bytes: Uint8Array): Tree {
  return readStoredTree(withoutMark(ownCopy(bytes)), NEWEST);
}

export function readStoredTree(bytes: Uint8Array, protocol: Protocol): Tree {
  return readWhole(bytes, protocol, readVersionedTree);
}

export function readVersionedTree(reader: WireReader): Tree {
  reader.versioned("a stored tree", VERSION, 2);
  return readTree(reader);
}

/** Numbers a tree's embedded modules in order of first use, so that each is written once. */
class Embedded {
  readonly modules: Uint8Array[] = [];
  private readonly numbers = new Map<string, number>();

  /** The number of an equal module; or undefined for a new one, which then has the next number. */
  add(module: Uint8Array): number | undefined {
    // What is shorter than a hash stands for itself, since its bytes would not pay for hashing it.
    const key = toHex(module.length < 32 ? module : sha256(module));
    const equal = this.numbers.get(key);
    if (equal === undefined) this.numbers.set(key, this.modules.push(module) - 1);
    return equal;
  }
}

export function writeTree(writer: Writer, root: Tree, protocol: Protocol): void {
  const embedded = new Embedded();
  /** An array that comes again is not hashed again. */
  const seen = new Map<Uint8Array, number>();
  const numberOf = (module: Uint8Array): number | undefined => {
    const number = seen.get(module) ?? embedded.add(module);
    seen.set(module, number ?? embedded.modules.length - 1);
    return number;
  };
  let nodes = 0;
  const write = (tree: Tree, depth: number): void => {
    checkLimitOf(protocol, "treeDepth", depth);
    checkLimitOf(protocol, "treeNodes", ++nodes);
    writer.array(checkTree(tree).kind === "call" ? 4 : 2);
    writer.integer(TREE_KINDS.indexOf(tree.kind));
    if (tree.kind === "not") write(tree.tree, depth + 1);
    else if (tree.kind === "call") {
      const number = typeof tree.code === "string" ? undefined : numberOf(tree.code);
      if (number !== undefined) writer.integer(number);
      else if (typeof tree.code === "string") writer.string(tree.code);
      else writer.binary(tree.code);
      writer.string(tree.name);
      writer.array(tree.params.length);
      for (const param of tree.params) writeParam(writer, param, 0, protocol);
    } else {
      writer.array(tree.trees.length);
      for (const child of tree.trees) write(child, depth + 1);
    }
    checkLimitOf(protocol, "transactionBytes", writer.length);
  };
  write(root, 1);
}

function paramLength(kind: Source["kind"]): number {
  return kind === "field" ? 3 : kind === "height" || kind === "time" ? 1 : 2;
}

function writeParam(writer: Writer, { source }: Param, fields: number, protocol: Protocol): void {
  writer.array(paramLength(source.kind));
  writer.integer(PARAM_KINDS.indexOf(source.kind));
  if (source.kind === "inline") writer.append(source.bytes);
  else if (source.kind === "account" || source.kind === "proposal") writer.string(source.address);
  else if (source.kind === "calldata") writer.string(source.key);
  else if (source.kind === "field") {
    writeParam(writer, source.base, checkLimitOf(protocol, "fieldDepth", fields + 1), protocol);
    writeParam(writer, source.key, fields + 1, protocol);
    // A field that is its own base and key doubles at each level.
    checkLimitOf(protocol, "transactionBytes", writer.length);
  }
}

interface Progress {
  nodes: number;
  embedded: Embedded | undefined;
}

export function readTree(reader: WireReader): Tree {
  return readNode(reader, { nodes: 0, embedded: undefined }, 1);
}

function readNode(reader: WireReader, progress: Progress, depth: number): Tree {
  const length = reader.array("a tree");
  reader.limit("treeDepth", depth);
  reader.limit("treeNodes", ++progress.nodes);
  reader.items++;
  const kind = reader.choice(TREE_KINDS, "a tree's kind");
  reader.arity(length, kind === "call" ? 4 : 2, "a tree");
  if (kind === "not") return { kind, tree: readNode(reader, progress, depth + 1) };
  if (kind !== "call") {
    const trees: Tree[] = [];
    for (let left = reader.array("a list of trees"); left > 0; left--)
      trees.push(readNode(reader, progress, depth + 1));
    return { kind, trees };
  }
  const code = readCode(reader, progress);
  const name = reader.name();
  const params = new Array<Param>(reader.limit("params", reader.array("params")));
  for (let i = 0; i < params.length; i++) params[i] = readParam(reader, 0);
  return { kind, code, name, params };
}

function readCode(reader: WireReader, progress: Progress): Code {
  if (reader.atString) return reader.address();
  const kind = reader.next();
  progress.embedded ??= new Embedded();
  if (kind === "integer") {
    return progress.embedded.modules[Number(reader.scalar)] ?? reader.fail("no module with this number came before");
  }
  if (kind !== "bytes") reader.fail("code must be an address, a module or a module's number");
  const module = reader.lastBytes();
  if (progress.embedded.add(module) !== undefined) reader.fail("a module is embedded twice, not given by number");
  return module;
}

function readParam(reader: WireReader, fields: number): Param {
  const length = reader.array("a param");
  reader.items++;
  const kind = reader.choice(PARAM_KINDS, "a param's kind");
  reader.arity(length, paramLength(kind), "a param");
  switch (kind) {
    case "inline":
      return new Param({ kind, bytes: reader.value() });
    case "account":
    case "proposal":
      return new Param({ kind, address: reader.address() });
    case "calldata":
      return new Param({ kind, key: reader.text("a calldata key", "calldataKeyBytes") });
    case "field":
      reader.limit("fieldDepth", fields + 1);
      return new Param({ kind, base: readParam(reader, fields + 1), key: readParam(reader, fields + 1) });
    default:
      return new Param({ kind });
  }
}
