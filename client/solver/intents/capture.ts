import { Param } from "../../../host/param.js";
import { any, type Tree } from "../../../host/tree.js";
import { decode } from "../../../host/value/decode.js";
import type { Timestamp, Value } from "../../../host/value/types.js";
import { isRecord } from "../../../host/value/types.js";
import { equalBytes } from "../../../runtime/bytes.js";
import { SolverError } from "../engine/goal.js";
import { same } from "../engine/identity.js";
import { integerOf, isInstant, numberOf } from "../engine/kinds.js";
import { show } from "../query/show.js";

/** What each kind of capture gives. Anything of another kind does not match. */
interface CaptureTypes {
  integer: bigint;
  float: number;
  string: string;
  bytes: Uint8Array;
  boolean: boolean;
  timestamp: Date | Timestamp;
  /** Any inline value. */
  value: Value;
  /** The address in `account(...)`. */
  account: string;
  /** The address in `proposal(...)`. */
  proposal: string;
  /** The key in `calldata(...)`. */
  calldata: string;
  param: Param;
  tree: Tree;
  /** The children of an `all` or `any` that nothing else matched. */
  rest: Tree[];
}

type Kind = keyof CaptureTypes;
export type CaptureKinds = Readonly<Record<string, Kind>>;
export type Captures<K extends CaptureKinds> = { [N in keyof K]: K[N] extends "tree" | "rest" ? Tree : Param };
export type Captured<K extends CaptureKinds> = { -readonly [N in keyof K]: CaptureTypes[K[N]] };

/** The params and trees that stand for captures, which are told by their identity. */
export type Holes = ReadonlyMap<Param | Tree, { readonly name: string; readonly kind: Kind }>;

function inline(read: (value: Value) => unknown): (param: Param) => unknown {
  return ({ source }) => (source.kind === "inline" ? read(decode(source.bytes)) : undefined);
}

function only(accepts: (value: Value) => boolean): (param: Param) => unknown {
  return inline((value) => (accepts(value) ? value : undefined));
}

const READERS: Record<Exclude<Kind, "tree" | "rest">, (param: Param) => unknown> = {
  integer: inline(integerOf),
  float: inline((value) => (integerOf(value) === undefined ? numberOf(value) : undefined)),
  string: only((value) => typeof value === "string"),
  bytes: only((value) => value instanceof Uint8Array),
  boolean: only((value) => typeof value === "boolean"),
  timestamp: only(isInstant),
  value: inline((value) => value),
  account: ({ source }) => (source.kind === "account" ? source.address : undefined),
  proposal: ({ source }) => (source.kind === "proposal" ? source.address : undefined),
  calldata: ({ source }) => (source.kind === "calldata" ? source.key : undefined),
  param: (param) => param,
};

export function readParam(kind: Kind, param: Param): unknown {
  return READERS[kind as keyof typeof READERS](param);
}

export function holesFor(kinds: CaptureKinds): { captures: Record<string, Param | Tree>; holes: Holes } {
  const entries = Object.entries(kinds).map(([name, kind]) => {
    if (kind === "tree" || kind === "rest") return { name, kind, hole: any() };
    if (Object.hasOwn(READERS, kind)) return { name, kind, hole: new Param({ kind: "calldata", key: name }) };
    const known = [...Object.keys(READERS), "tree", "rest"].join(", ");
    throw new SolverError(`the capture ${name} has the kind ${show(kind)}; the kinds are ${known}`);
  });
  return {
    captures: Object.fromEntries(entries.map(({ name, hole }) => [name, hole])),
    holes: new Map(entries.map(({ name, kind, hole }) => [hole, { name, kind }])),
  };
}

/** Equality of values, params, trees and code. */
export function isSame(a: unknown, b: unknown): boolean {
  if (a instanceof Param && b instanceof Param) return isSame(a.source, b.source);
  if (a instanceof Uint8Array && b instanceof Uint8Array) return equalBytes(a, b);
  const areAlike = (Array.isArray(a) && Array.isArray(b)) || (isRecord(a) && isRecord(b));
  if (!areAlike) return same(a, b);
  const [left, right] = [a, b] as Record<string, unknown>[];
  const keys = Object.keys(left);
  return (
    keys.length === Object.keys(right).length &&
    keys.every((key) => Object.hasOwn(right, key) && isSame(left[key], right[key]))
  );
}
