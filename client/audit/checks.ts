/*
 * What a true tree rests on, read from its trace. Modules are black boxes, so all that is known of a check is what its
 * params name. Only the library's three predicates on balances are known by name.
 */
import { isAddress, LIBRARY } from "../../host/address.js";
import type { Param } from "../../host/param.js";
import { call, childrenOf, type Tree } from "../../host/tree.js";
import type { Trace } from "../../host/validate/explanation.js";
import { Raw, type Value } from "../../host/value/types.js";
import { below, covers, integerOf, type Place, partsOf, valueIn } from "./parts.js";

/** What some params name. */
export class Mentions {
  /** Those of proposal params, and addresses given as text. */
  readonly proposals: Place[] = [];
  readonly accounts: Place[] = [];
  readonly calldata: string[] = [];
  /** The parts of inline values. */
  readonly values: Value[] = [];

  /** Gives the place that the param stands for, as far as its keys are inline. */
  add({ source }: Param, list?: (into: Place[], place: Place) => void): void {
    const note = list ?? ((into, place) => into.push(place));
    if (source.kind === "proposal") note(this.proposals, source.address);
    else if (source.kind === "account") note(this.accounts, source.address);
    else if (source.kind === "calldata") this.calldata.push(source.key);
    else if (source.kind === "inline") this.addValue(valueIn(source.bytes));
    else if (source.kind === "field") {
      const key = source.key.source;
      if (key.kind !== "inline") this.add(source.key);
      const narrow = (into: Place[], place: Place): void =>
        note(into, key.kind === "inline" ? below(place, new Raw(key.bytes)) : place);
      this.add(source.base, key.kind === "inline" ? narrow : undefined);
    }
  }

  /** Adds every call of a tree, on any branch, and gives the addresses of their code. */
  addTree(tree: Tree): string[] {
    if (tree.kind !== "call") return childrenOf(tree).flatMap((child) => this.addTree(child));
    for (const param of tree.params) this.add(param);
    return typeof tree.code === "string" ? [tree.code] : [];
  }

  private addValue(value: Value): void {
    for (const part of partsOf(value instanceof Set ? [...value] : value).values()) {
      if (isAddress(part)) this.proposals.push(part);
      this.values.push(part);
    }
  }
}

type CallTrace = Trace & { readonly kind: "call" };

/** A call, and what it names. */
export class Check extends Mentions {
  readonly numbers: bigint[];
  /** The library predicate's name, or nothing for an author's own. */
  readonly known: string | undefined;

  constructor(
    private readonly trace: CallTrace,
    /** Whether it stands under `not`. */
    readonly negated = false,
  ) {
    super();
    const stored: Value[] = [];
    for (const { param, resolved } of trace.params) {
      const before = this.accounts.length;
      this.add(param);
      // A limit that is kept in another account is as good as one in the tree.
      const read = this.accounts.slice(before);
      const isLimit = read.length > 0 && !trace.params.some((other) => namesProposal(other.param, read[0]));
      if (isLimit && resolved?.data) stored.push(...partsOf(valueIn(resolved.data)).values());
    }
    this.numbers = [...this.values, ...stored].flatMap((value) => integerOf(value) ?? []);
    this.known = !negated && typeof trace.code === "string" && trace.code.startsWith(LIBRARY) ? trace.name : undefined;
  }

  get tree(): Tree {
    const { code, name, params } = this.trace;
    return call(code, name, ...params.map(({ param }) => param));
  }

  get reason(): string {
    return this.trace.reason ?? "";
  }

  names(place: Place): boolean {
    return this.proposals.some((outer) => covers(outer, place));
  }
}

function namesProposal(param: Param, place: Place): boolean {
  const mentions = new Mentions();
  mentions.add(param);
  return mentions.proposals.includes(place);
}

/** The calls that give a trace its verdict: all that ran, but for the branches that a decisive one made irrelevant. */
export function checksOf(trace: Trace, negated = false): Check[] {
  if (trace.verdict === "skipped") return [];
  if (trace.kind === "call") return [new Check(trace, negated)];
  const decided = trace.kind !== "not" && trace.verdict === (trace.kind === "any" ? "true" : "false");
  const children = decided ? trace.children.filter(({ verdict }) => verdict === trace.verdict) : trace.children;
  return children.flatMap((child) => checksOf(child, negated !== (trace.kind === "not")));
}

const LOSS = "loses_at_most";
const GAINS = ["gains_at_least", "receives"];
/** These name a proposal, and say nothing of its amount. */
const SHAPES = ["only_changes", "only_changes_under", "is_missing", "is_present", "exclusive", "sum_conserved"];

/** The checks that could bound a part: those that name it or, if they hold no number, those that calldata ties to them. */
function bounding(checks: readonly Check[], place: Place): Check[] {
  const tied = new Set(checks.filter((check) => check.names(place) && !SHAPES.includes(check.known ?? "")));
  const direct = [...tied].filter(({ numbers }) => numbers.length > 0);
  if (direct.length > 0) return direct;
  for (const { calldata } of tied) {
    for (const other of checks) if (other.calldata.some((key) => calldata.includes(key))) tied.add(other);
  }
  return [...tied];
}

/** Whether a number stands for "no limit": it fills 63 bits, and dwarfs the amount at stake. */
function isUnlimited(n: bigint, stake: bigint): boolean {
  return n >= 2n ** 63n - 1n && n > 1000n * stake;
}

/**
 * The most that the checks seem to let a balance lose. A number may be the loss or what must remain. `honest` is what
 * the honest transaction took from a balance of `held`, which any true bound allows.
 */
export function lossBound(checks: readonly Check[], place: Place, held: bigint, honest: bigint): bigint | undefined {
  const readings = bounding(checks, place).flatMap(({ known, numbers }) =>
    numbers.flatMap((n) => {
      if (known === LOSS) return isUnlimited(n, held) ? [] : [n];
      if (n <= 0n || known === "rate_at_least" || GAINS.includes(known ?? "")) return [];
      if (n === held - honest) return [honest];
      return n <= held || n <= 2n * honest ? [n, held - n] : [];
    }),
  );
  return extreme(
    readings,
    (a, b) => a > b,
    (n) => n >= honest,
  );
}

/** The least that the checks seem to demand that a balance gains. A number may be the gain or the sum to be reached. */
export function gainBound(checks: readonly Check[], place: Place, held: bigint, honest: bigint): bigint | undefined {
  const readings = bounding(checks, place).flatMap(({ known, numbers }) =>
    numbers.flatMap((n) => {
      if (GAINS.includes(known ?? "")) return [n];
      return known === LOSS || known === "rate_at_least" ? [] : [n, n - held];
    }),
  );
  return extreme(
    readings,
    (a, b) => a < b,
    (n) => n > 0n && n <= honest,
  );
}

/** Whether the checks seem to cap a part that has risen by `rise` to `reached`. */
export function isCapped(checks: readonly Check[], place: Place, rise: bigint, reached: bigint): boolean {
  const caps = bounding(checks, place).filter(({ known }) => known !== LOSS && !GAINS.includes(known ?? ""));
  return caps.some(({ numbers }) => numbers.some((n) => !isUnlimited(n, reached) && (n >= rise || n >= reached)));
}

/** The sum of what the library's checks plainly demand of a balance. */
export function demandOn(checks: readonly Check[], place: Place): bigint {
  const demands = checks.filter((check) => GAINS.includes(check.known ?? "") && check.proposals.includes(place));
  return demands.reduce((sum, { numbers: [amount = 0n] }) => sum + amount, 0n);
}

function extreme(
  numbers: readonly bigint[],
  better: (a: bigint, b: bigint) => boolean,
  fits: (n: bigint) => boolean,
): bigint | undefined {
  return numbers
    .filter(fits)
    .reduce<bigint | undefined>((a, b) => (a !== undefined && better(a, b) ? a : b), undefined);
}
