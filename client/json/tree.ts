import { readPodlog } from "#podlog-trees";
import { all, any, type Code, call, not, type Tree } from "../../host/tree.js";
import { EncodingError } from "../../host/value/types.js";
import { markOf } from "../../host/wire/mark.js";
import { decodeTree, encodeTree } from "../../host/wire/tree.js";
import { readVerbatim, writeRaw } from "./bytes.js";
import { libraryCode } from "./library.js";
import { readParam, writeParam } from "./param.js";
import type { Json } from "./print.js";
import type { Source } from "./source.js";
import type { Node } from "./syntax.js";
import { tagOf } from "./value.js";

/** Reads one tree, and refuses it at the node where it passes a limit. */
class TreeReader {
  /** The embedded modules so far, which later calls may give by number. */
  private readonly modules: Uint8Array[] = [];
  private nodes = 0;

  constructor(private readonly source: Source) {}

  tree(node: Node, depth: number): Tree {
    const { source } = this;
    source.limit(node, "treeDepth", depth);
    source.limit(node, "treeNodes", ++this.nodes);
    if (node.type === "boolean") return node.value ? all() : any();
    if (node.type === "array") source.expected(node, "a tree", 'join trees with { "all": [...] } or { "any": [...] }');
    const kind = source.form(node, "a tree", ["call", "all", "any", "not", "podlog"], ["code", "params"]);
    if (kind === "podlog") return readPodlog(source, node);
    if (kind === "call") return this.call(node);
    const content = source.fields(node, `this "${kind}"`, [kind])[kind];
    if (kind === "not") {
      const inner = this.tree(content, depth + 1);
      return source.at(content, () => not(inner));
    }
    return { kind, trees: source.array(content).map((child) => this.tree(child, depth + 1)) };
  }

  private call(node: Node): Tree {
    const { source } = this;
    const fields = source.fields(node, "a call", ["call"], ["code", "params"]);
    const name = source.string(fields.call, "a predicate's name");
    const given = fields.params ? source.array(fields.params) : [];
    source.limit(node, "params", given.length);
    const code = fields.code ? this.code(fields.code) : libraryCode(source, fields.call, given.length);
    const params = given.map((param) => {
      const tagged = tagOf(param);
      return tagged?.tag.value === "$tree" ? readGuard(source, tagged.content) : readParam(source, param);
    });
    return source.at(fields.call, () => call(code, name, ...params));
  }

  private code(node: Node): Code {
    const { source } = this;
    if (node.type === "number") {
      return this.modules[source.count(node)] ?? source.fail(node, "no module with this number came before");
    }
    if (node.type === "string") {
      if (node.value.startsWith("/") || !node.value.endsWith(".wasm")) return source.address(node);
      source.fail(node, "expected an address", 'to embed a module, write { "$module": "its/path.wasm" }');
    }
    if (node.type !== "object") source.expected(node, 'an address or { "$module": "its/path.wasm" }');
    source.fields(node, "a call's code", [source.form(node, "a call's code", ["$module", "$raw"])]);
    const module = readVerbatim(source, node) as Uint8Array;
    this.modules.push(module);
    return module;
  }
}

export function readTree(source: Source, node: Node): Tree {
  return new TreeReader(source).tree(node, 1);
}

/** An account's `predicates`: a tree, or any bytes as `$raw`. */
export function readGuard(source: Source, node: Node): Uint8Array {
  const tagged = tagOf(node);
  if (tagged?.tag.value === "$raw") return source.hex(tagged.content);
  const tree = readTree(source, node);
  return source.at(node, () => encodeTree(tree));
}

/** Names every call's code, so that the text means the same without the library. */
export function writeTree(root: Tree): Json {
  const numbers = new Map<Uint8Array, number>();
  const writeCode = (code: Code): Json => {
    if (typeof code === "string") return code;
    const known = numbers.get(code);
    if (known !== undefined) return known;
    numbers.set(code, numbers.size);
    return writeRaw(code);
  };
  const write = (tree: Tree): Json => {
    if (tree.kind === "call")
      return { call: tree.name, code: writeCode(tree.code), params: tree.params.map(writeParam) };
    if (tree.kind === "not") return { not: write(tree.tree) };
    return tree.trees.length === 0 ? tree.kind === "all" : { [tree.kind]: tree.trees.map(write) };
  };
  return write(root);
}

export function writeGuard(bytes: Uint8Array): Json {
  const tree = markOf(bytes) === undefined ? guardOf(bytes) : undefined;
  return tree ? writeTree(tree) : writeRaw(bytes);
}

/** Undefined for bytes that hold no tree, which only a genesis can store. */
export function guardOf(bytes: Uint8Array): Tree | undefined {
  try {
    return decodeTree(bytes);
  } catch (error) {
    if (error instanceof EncodingError) return undefined;
    throw error;
  }
}
