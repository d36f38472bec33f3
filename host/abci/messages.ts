/* What a node and its clients say to each other, beside transactions. It runs in a browser. docs/spec/abci.md has the forms. */
import { decode, ExtensionCodec, encode } from "@msgpack/msgpack";
import { toHex, utf8Text } from "../../runtime/bytes.js";
import { Param, type Source } from "../param.js";
import type { Explanation, Trace } from "../validate/explanation.js";
import type { Receipt } from "../validate/receipt.js";

export const QUERY_CODESPACE = "proviso/query";
export const QueryCode = { badRequest: 1, noAccount: 2, noSuchHeight: 3 } as const;

/** The node's own refusals to check or simulate, which are no verdicts. Their numbers are clear of the receipts' codes. */
export const NODE_CODESPACE = "proviso/node";
export const NodeCode = { busy: 100, "over-check-gas": 101 } as const;

/** The `type` of the one operation in a proof. */
export const PROOF_TYPE = "ics23:smt";

export interface ChainInfo {
  readonly chainId: string;
  /** Of the last committed block. Before the first, one less than its height. */
  readonly height: number;
  /** That of the next block. */
  readonly protocol: number;
  readonly blockGasLimit: number;
  /** The highest gas limit that this node checks or simulates. */
  readonly checkGas: number;
}

export interface SimulateOptions {
  /** Whether the transaction comes after those in the node's mempool. */
  readonly pending?: boolean;
  readonly explain?: boolean;
}

export interface Simulation {
  readonly receipt: Receipt;
  /** Absent unless asked for, and when they would take more than `MAX_TREES_BYTES`. */
  readonly trees?: Explanation["trees"];
}

/** A short tree can name one large state many times. */
const MAX_TREES_BYTES = 8 << 20;
/** A claim's amounts are bigints of any size, and go as decimal text in extension 0. */
const extensionCodec = new ExtensionCodec();
extensionCodec.register({
  type: 0,
  encode: (item) => (typeof item === "bigint" ? new TextEncoder().encode(String(item)) : null),
  decode: (digits) => BigInt(utf8Text(digits)),
});
/** Each level of a tree, and of a field, takes two here. */
const OPTIONS = { ignoreUndefined: true, maxDepth: 256, extensionCodec };

/** An address as the events `proviso.account` and `proviso.under` hold it. CometBFT's index would split it at each "/". */
export function eventValue(address: string): string {
  return toHex(new TextEncoder().encode(address));
}

/**
 * The values of `proviso.under` for a change to an address: it and its ancestors, the shortest first, down to four
 * segments. The bound keeps a block's events in proportion to its bytes.
 */
export function underValues(address: string, value: string = eventValue(address)): string[] {
  const values: string[] = [];
  for (let end = 0; end + 1 < address.length && values.length < 4; ) {
    const slash = address.indexOf("/", end + 1);
    end = slash < 0 ? address.length : slash;
    values.push(value.slice(0, 2 * end));
  }
  return values;
}

export function simulatePath({ pending, explain }: SimulateOptions = {}): string {
  const flags = [pending && "pending", explain && "explain"].filter(Boolean).join("&");
  return flags === "" ? "/simulate" : `/simulate?${flags}`;
}

/** Undefined for a path that asks for no simulation. */
export function parseSimulatePath(path: string): SimulateOptions | undefined {
  if (!/^\/simulate(\?(pending|explain)(&(pending|explain))?)?$/.test(path)) return undefined;
  return { pending: path.includes("pending"), explain: path.includes("explain") };
}

export function encodeChainInfo(info: ChainInfo): Uint8Array {
  return encode(info);
}

export function decodeChainInfo(bytes: Uint8Array): ChainInfo {
  return decode(bytes) as ChainInfo;
}

export function encodeSimulation({ receipt, trees }: Simulation): Uint8Array {
  try {
    if (trees && roomAfter(trees, MAX_TREES_BYTES) >= 0) return encode({ receipt, trees }, OPTIONS);
  } catch {
    // Strangers shape the trees, and no trouble with showing them may pass for a fault that stops the node.
  }
  return encode({ receipt }, OPTIONS);
}

export function decodeSimulation(bytes: Uint8Array): Simulation {
  // The decoder's byte strings are views of its input, and of the same class.
  const { receipt, trees } = decode(new Uint8Array(bytes), { extensionCodec }) as Simulation;
  if (!trees) return { receipt };
  return { receipt, trees: trees.map((tree) => ({ ...tree, trace: withParams(tree.trace) })) };
}

/** What is left of some room after about the encoding of a value. It stops counting below zero. */
function roomAfter(value: unknown, room: number): number {
  if (typeof value === "string" || value instanceof Uint8Array) return room - value.length;
  let left = room - 8;
  if (typeof value !== "object" || value === null) return left;
  for (const part of Object.values(value)) {
    if (left < 0) break;
    left = roomAfter(part, left - 8);
  }
  return left;
}

function withParams(trace: Trace): Trace {
  if (trace.kind !== "call") return { ...trace, children: trace.children.map(withParams) };
  return { ...trace, params: trace.params.map((given) => ({ ...given, param: paramOf(given.param) })) };
}

function paramOf({ source }: { source: Source }): Param {
  return new Param(
    source.kind === "field" ? { ...source, base: paramOf(source.base), key: paramOf(source.key) } : source,
  );
}
