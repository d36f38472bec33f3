import type { Tree } from "../../host/tree.js";
import { build } from "../podlog/compile.js";
import { checkHash, isHash } from "../podlog/link/identity.js";
import { link } from "../podlog/link/link.js";
import { NO_HOLES, type Resolver } from "../podlog/link/loader.js";
import { ORDERS } from "../podlog/link/order.js";
import { Budget } from "../podlog/lower/budget.js";
import type { ContainerOrder } from "../podlog/natives.js";
import { Source as Text } from "../podlog/source.js";
import { decodeText, InputError, quote, type Span } from "../text/index.js";
import { readParam } from "./param.js";
import type { Source } from "./source.js";
import { membersOf, type Node, type StringNode } from "./syntax.js";

const OPTIONS = ["bind", "entry", "depth", "prefix", "containerOrder", "hashes"] as const;
/** A few bytes of JSON can name a program that is slow to compile, so one file's programs share a limit. */
const MAX_STEPS = 10_000_000;

const tallies = new WeakMap<Source, { steps: number; warned: Set<string> }>();

/** `{ "podlog": text, lines or a file's path, "bind": { … } }`. Warnings go to the console, once each. */
export function readPodlog(source: Source, node: Node): Tree {
  const fields = source.fields(node, "a Podlog tree", ["podlog"], OPTIONS);
  const files = new Files(source, fields.podlog, fields.hashes);
  const options = {
    resolve: files.resolve,
    bind: Object.fromEntries(
      entries(source, fields.bind).map(([name, param]) => [name.value, readParam(source, param)]),
    ),
    entry: fields.entry && source.string(fields.entry),
    depth: fields.depth && source.count(fields.depth),
    prefix: fields.prefix && source.string(fields.prefix),
    containerOrder: fields.containerOrder && readOrder(source, fields.containerOrder),
  };
  const text = files.main();
  const budget = new Budget();
  try {
    const { tree, warnings } = build(link(text, NO_HOLES, options), options, budget);
    const tally = tallies.get(source) ?? { steps: 0, warned: new Set() };
    tallies.set(source, tally);
    tally.steps += budget.steps + (files.length >> 2);
    if (tally.steps > MAX_STEPS) source.fail(node, "the Podlog in this file is too much to compile", "split the file");
    for (const { message, text: shown } of warnings)
      if (tally.warned.size < tally.warned.add(message).size) console.warn(shown);
    return tree;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    // Text that stands in the JSON has no file of its own, so its faults are shown on the JSON.
    if (error.diagnostics[0].file !== undefined) throw error;
    const placed = error.diagnostics.map(({ message, help, span }) => {
      const file = source.options.file;
      return { message, help, file, span: span ? files.spanOf(span) : { start: node.start, end: node.start + 1 } };
    });
    throw new InputError(placed, source.text);
  }
}

function entries(source: Source, node: Node | undefined): [StringNode, Node][] {
  return node ? [...membersOf(source.object(node))] : [];
}

function readOrder(source: Source, node: Node): ContainerOrder {
  const written = source.string(node);
  return ORDERS.find((order) => order === written) ?? source.unknown(node, `order ${quote(written)}`, written, ORDERS);
}

/** Fetches a program's files as the JSON fetches any other. */
class Files {
  length = 0;
  /** Each file's folder, from that of the JSON. */
  private readonly folders = new Map<string | undefined, string>();
  private readonly hashes: Map<string, Node>;

  constructor(
    private readonly source: Source,
    private readonly node: Node,
    hashes: Node | undefined,
  ) {
    this.hashes = new Map(entries(source, hashes).map(([hash, path]) => [checkHash(hash.value), path]));
  }

  main(): Text {
    const text = this.lines()
      .map((line) => this.source.string(line, "Podlog text, or a file's path"))
      .join("\n");
    if (/^[^(\n]*\.pod(log|lang)$/.test(text)) {
      const { file, content } = this.read(text);
      return new Text(decodeText(content, file), file);
    }
    this.length += text.length;
    return new Text(text);
  }

  /** Where a part of the text stands in the JSON, in which an escape takes more room than its character. */
  spanOf({ start, end }: Span): Span {
    const { text } = this.source;
    let offset = 0;
    for (const line of this.lines() as StringNode[]) {
      const { length } = line.value;
      const skip = (from: number, count: number): number => {
        let at = from;
        for (let left = count; left > 0; left--) at += text[at] !== "\\" ? 1 : text[at + 1] === "u" ? 6 : 2;
        return at;
      };
      if (start <= offset + length) {
        const first = skip(line.start + 1, start - offset);
        return { start: first, end: skip(first, Math.min(end, offset + length) - start) };
      }
      offset += length + 1;
    }
    return this.node;
  }

  private lines(): Node[] {
    return this.node.type === "array" ? this.node.value : [this.node];
  }

  readonly resolve: Resolver = (specifier, importer) => {
    if (isHash(specifier)) {
      const path = this.hashes.get(specifier);
      return path && { ...this.read(this.source.string(path, "a file's path")), foreign: true };
    }
    return this.read(/^([a-z]:)?[\\/]/i.test(specifier) ? specifier : (this.folders.get(importer) ?? "") + specifier);
  };

  private read(path: string): { file: string; content: Uint8Array } {
    const plain = path.replaceAll("\\", "/").replace(/(?<=^|\/)\.\//g, "");
    const { file, bytes } = this.source.neighbour({
      type: "string",
      value: plain,
      start: this.node.start,
      end: this.node.end,
    });
    this.folders.set(file, plain.slice(0, plain.lastIndexOf("/") + 1));
    this.length += bytes.length;
    return { file, content: bytes };
  }
}
