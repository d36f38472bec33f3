/*
 * The search. A try starts from the honest transaction, from nothing, or from an earlier draft that made the trees go
 * a new way. It makes a few moves, and if a check refuses the result, it tries to give that check what it names. A
 * harmless transaction that is accepted may become the first of two steps.
 */
import { sha256 } from "#platform";
import type { Trace } from "../../host/validate/explanation.js";
import { EncodingError } from "../../host/value/types.js";
import { writeTransaction } from "../../host/wire/transaction.js";
import { toHex } from "../../runtime/bytes.js";
import { checksOf } from "./checks.js";
import { Draft } from "./draft.js";
import { type Harm, keyOf, Verdicts } from "./harm.js";
import { judgeAccounts } from "./judge-accounts.js";
import { judgeAmounts } from "./judge-amounts.js";
import { Moves } from "./moves.js";
import { after, Outcome, type Run } from "./outcome.js";
import { addressOf } from "./parts.js";
import { Random } from "./random.js";
import type { Scope } from "./scope.js";
import type { Study } from "./study.js";

/** One transaction, or two in a row. */
export interface Attempt {
  readonly first?: Run | undefined;
  readonly draft: Draft;
}

const MOST_KEPT = 2000;
const MOST_FIRST_STEPS = 64;
const REPAIRS = 3;

export class Search {
  /** Distinct transactions that the validator has judged. */
  tried = 0;
  accepted = 0;
  /** Tries in a row that gave nothing new to judge. */
  repeats = 0;
  readonly found = new Map<string, { readonly harm: Harm; readonly attempt: Attempt }>();
  readonly notes = new Map<string, Verdicts["notes"][number]>();
  private readonly random: Random;
  private readonly moves: Moves;
  private readonly gasLimit: number;
  private readonly seen = new Set<string>();
  private readonly ways = new Set<string>();
  private readonly kept: Attempt[] = [];
  private readonly firstSteps: Run[];

  constructor(
    private readonly study: Study,
    private readonly scope: Scope,
    seed: number,
  ) {
    this.random = new Random(seed);
    this.moves = new Moves(study, scope, this.random);
    this.firstSteps = [study.run];
    // A limit from a dry run leaves no room for one more proposal. A fee may forbid a higher one.
    const { transaction, explanation } = study.run;
    const most = study.protocol.transactionLimits.transactionGas;
    const roomy = Math.min(most, Math.max(transaction.gasLimit, 2 * explanation.receipt.gasUsed + 5_000_000));
    this.gasLimit = study.accepts({ ...transaction, gasLimit: roomy }) ? roomy : transaction.gasLimit;
  }

  /** The honest transaction, as a draft. */
  honest(first?: Run): Draft {
    const draft = this.blank(first);
    const { intents, proposals } = this.study.run.transaction;
    const spent = first?.transaction.intents.map((intent) => this.study.identify(intent).index) ?? [];
    const absolute = first !== undefined && this.random.chance(0.5);
    intents.forEach(({ calldata }, index) => {
      if (!spent.includes(index)) draft.intents.set(index, calldata);
      else {
        // What the calldata proved once, it proves again.
        const witnesses = [...calldata].filter(([key]) => !this.study.signers[index].has(key));
        if (witnesses.length > 0) draft.own = new Map([...(draft.own ?? []), ...witnesses]);
      }
    });
    for (const { address } of proposals) this.moves.restore(draft, address, absolute);
    return draft;
  }

  /** Makes one draft, and judges it and its repairs, up to `most` tries in all. */
  step(most: number): void {
    const { random, moves } = this;
    this.repeats++;
    try {
      const { first, draft } = this.start();
      for (let left = random.prefer([1, 1, 1, 2, 2, 3, 0, 4]); left > 0; left--) moves.any(draft);
      if (random.chance(0.6)) moves.followAmounts(draft);
      if (this.study.setting.keys.length > 1 && draft.signs === "nothing" && random.chance(0.6)) draft.signs = "own";
      for (let current = draft, left = REPAIRS; this.tried < most; left--) {
        const run = this.try({ first, draft: current });
        if (!run || run.explanation.receipt.accepted || left === 0 || random.chance(0.3)) return;
        const refused = run.explanation.trees.find(
          ({ trace }) => trace.verdict === "false" || trace.verdict === "failed",
        );
        const check = refused && random.pick(checksOf(refused.trace));
        if (!check) return;
        current = current.copy();
        moves.repair(current, check);
      }
    } catch (error) {
      // A move may make an integer too wide, or a path too deep, to be written.
      if (!(error instanceof EncodingError || error instanceof RangeError)) throw error;
    }
  }

  /** What an accepted transaction amounts to: by itself, and together with the step before it. */
  judge(run: Run, first?: Run): Verdicts {
    const verdicts = new Verdicts();
    for (const runs of first ? [[run], [first, run]] : [[run]]) {
      const outcome = new Outcome(runs, this.study.identify);
      judgeAmounts(this.study, this.scope, outcome, verdicts);
      judgeAccounts(this.study, this.scope, outcome, verdicts);
    }
    return verdicts;
  }

  private try(attempt: Attempt): Run | undefined {
    const { first, draft } = attempt;
    const transaction = draft.transaction();
    if (transaction.intents.length + transaction.proposals.length === 0) return undefined;
    const hash = toHex(sha256(writeTransaction(transaction, this.study.protocol)).subarray(0, 8));
    const identity = first ? `${this.firstSteps.indexOf(first)} ${hash}` : hash;
    if (this.seen.size === this.seen.add(identity).size) return undefined;
    this.tried++;
    this.repeats = 0;

    const run = this.study.explain(transaction, draft.before);
    const { receipt, trees } = run.explanation;
    const harmless = !receipt.accepted || this.record(run, attempt);
    const changes = receipt.accepted ? transaction.proposals.map(({ address, change }) => address + change) : [];
    const way = [draft.step, receipt.code, ...changes, ...trees.map(({ trace }) => wayOf(trace))].join();
    if (harmless && this.kept.length < MOST_KEPT && this.ways.size < this.ways.add(way).size) {
      this.kept.push(attempt);
      if (receipt.accepted && !first && this.isWorthFollowing(run)) this.firstSteps.push(run);
    }
    return run;
  }

  /** Gives whether the transaction is harmless. */
  private record(run: Run, attempt: Attempt): boolean {
    this.accepted++;
    const { harms, notes } = this.judge(run, attempt.first);
    for (const harm of harms) {
      const known = this.found.get(keyOf(harm));
      if (!known || (known.attempt.first && !attempt.first)) this.found.set(keyOf(harm), { harm, attempt });
    }
    for (const note of harms.length > 0 || attempt.first ? [] : notes) {
      const key = `${note.topic}:${note.address}`;
      if (note.size > (this.notes.get(key)?.size ?? -1n)) this.notes.set(key, note);
    }
    return harms.length === 0;
  }

  private isWorthFollowing(run: Run): boolean {
    if (this.firstSteps.length >= MOST_FIRST_STEPS) return false;
    const { accounts } = new Outcome([run], this.study.identify);
    return [...accounts.keys()].some((address) => this.scope.accounts.includes(address));
  }

  private start(): Attempt {
    const { random, kept } = this;
    if (kept.length > 0 && random.chance(0.35)) {
      const { first, draft } = random.pick(kept);
      return { first, draft: draft.copy() };
    }
    const first = random.chance(0.15) ? random.pick(this.firstSteps) : undefined;
    if (random.chance(0.25)) return { first, draft: this.blank(first) };
    const draft = this.honest(first);
    if (random.chance(0.15)) draft.accounts.clear();
    else if (draft.intents.size > 1 && random.chance(0.3)) this.narrow(draft);
    return { first, draft };
  }

  /** Keeps one or two intents, and the changes that they name. */
  private narrow(draft: Draft): void {
    const { consents, deltas } = this.study.honest;
    const held = [...draft.intents];
    draft.intents = new Map([this.random.pick(held), ...(this.random.chance(0.4) ? [this.random.pick(held)] : [])]);
    const named = [...draft.intents.keys()].flatMap((index) => [
      ...this.study.run.transaction.intents[index].authorizes,
      ...consents[index].checks.flatMap(({ proposals }) => proposals.map(addressOf)),
    ]);
    draft.accounts = new Map([...draft.accounts].filter(([address]) => named.includes(address)));
    const places = [...deltas.keys()].filter((place) => named.includes(addressOf(place)));
    this.moves.balance(
      draft,
      places.filter((place) => this.study.assets.isBalance(place)),
    );
  }

  private blank(first?: Run): Draft {
    const { state } = this.study.setting;
    const before = first ? after(state, first.explanation.receipt.diff) : state;
    return new Draft(this.study, before, this.gasLimit, first ? 1 : 0);
  }
}

/** Each call's verdict and reason, without the numbers in it. */
function wayOf(trace: Trace): string {
  if (trace.verdict === "skipped") return "";
  if (trace.kind !== "call") return trace.children.map(wayOf).join("");
  return trace.verdict[2] + (trace.reason?.replace(/\d+/g, "").slice(0, 60) ?? "");
}
