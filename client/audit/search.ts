/*
 * The search. It goes in order through the plain moves from each of a list of starts: the honest
 * transaction, no transaction, the honest one less an intent or a witness, and whatever harmless draft later makes the
 * trees go a new way. Between those, and after them, it makes a few random moves at a time. If a check refuses a draft, the search tries to give that
 * check what it names. A harmless transaction that is accepted may become the first of two steps.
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
import { type Move, Moves } from "./moves.js";
import { after, Outcome, type Run } from "./outcome.js";
import { addressOf } from "./parts.js";
import { Random } from "./random.js";
import { Scope } from "./scope.js";
import type { Study } from "./study.js";
import { followAmounts, impersonate, substitutes, takeOver } from "./witnesses.js";

/** One transaction, or two in a row. */
export interface Attempt {
  readonly first?: Run | undefined;
  readonly draft: Draft;
}

const MOST_KEPT = 2000;
const MOST_FIRST_STEPS = 64;
const MOST_VARIANTS = 8;
const PLAIN_PER_RANDOM = 4;
const REPAIRS = 3;
/** After this many drafts in a row that were all tried before, there is little left to try. */
const MOST_REPEATS = 2000;

export class Search {
  /** Distinct transactions that the validator has judged. */
  tried = 0;
  accepted = 0;
  readonly found = new Map<string, { readonly harm: Harm; readonly attempt: Attempt }>();
  readonly notes = new Map<string, Verdicts["notes"][number]>();
  private readonly scope: Scope;
  private readonly random: Random;
  private readonly moves: Moves;
  private readonly seen = new Set<string>();
  private readonly ways = new Set<string>();
  /** Drafts that made the trees go a new way. Random moves start from them. */
  private readonly kept: Attempt[] = [];
  /** The accepted ones among them, which the plain moves have yet to start from. */
  private readonly waiting: Attempt[] = [];
  /** The same, for the honest transaction after each first step. */
  private readonly seconds: Attempt[] = [];
  private readonly firstSteps: Run[];
  private readonly listed: Iterator<Attempt | undefined> = this.plainAttempts();
  private repeats = 0;

  constructor(
    readonly study: Study,
    seed: number,
    private readonly most: number,
    private readonly isLate: () => boolean,
  ) {
    this.scope = new Scope(study);
    this.random = new Random(seed);
    this.moves = new Moves(study, this.scope, this.random);
    this.firstSteps = [study.run];
  }

  private get isLarge(): boolean {
    return this.study.signers.length > MOST_VARIANTS;
  }

  get done(): boolean {
    return this.tried >= this.most || this.repeats >= MOST_REPEATS;
  }

  /** The honest transaction as a draft, less the intents that a first step has spent. */
  honest(first?: Run, absolute = false): Draft {
    const draft = this.blank(first);
    const { intents, proposals } = this.study.run.transaction;
    draft.intents = new Map(intents.map(({ calldata }, index) => [index, calldata]));
    for (const intent of first?.transaction.intents ?? []) {
      const { index } = this.study.identify(intent);
      // What the calldata proved once, it proves again.
      if (index >= 0) takeOver(this.study, draft, index);
    }
    for (const { address } of proposals) draft.restore(address, absolute);
    return draft;
  }

  /** Judges some plain drafts and a random one, with their repairs. */
  step(): void {
    this.repeats++;
    for (let i = 0; i < PLAIN_PER_RANDOM && !this.isLate(); i++) this.pursue(this.listed.next().value, 0.15);
    if (!this.isLate()) this.pursue(this.randomAttempt(), 0.7);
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

  /** Never ends. It gives undefined while no start is waiting. */
  private *plainAttempts(): Generator<Attempt | undefined> {
    const { study, moves } = this;
    const [honest, blank] = [{ draft: this.honest() }, { draft: this.blank() }];
    const indices = [...honest.draft.intents.keys()].slice(0, MOST_VARIANTS);
    const near = (change: Move): Iterable<Attempt | undefined> => this.each(changed(honest, change), moves.near());
    // A transaction of many intents is slow to judge, and most of its faults show in one intent alone.
    for (const index of this.isLarge ? honest.draft.intents.keys() : []) {
      const alone = changed(honest, (draft) => this.narrow(draft, [index]));
      yield* this.each(alone, moves.near([...(alone?.draft.accounts.keys() ?? [])]));
    }
    yield* this.each(honest, moves.near());
    yield* this.each(blank, moves.near());
    yield* this.each(blank, moves.far());
    for (const index of indices) {
      for (const key of [...study.witnesses[index].keys()].slice(0, MOST_VARIANTS)) {
        yield changed(honest, (draft) => draft.strip(index, key));
      }
      if (indices.length > 1) yield* near((draft) => this.narrow(draft, [index]));
    }
    for (const start of this.waiting.splice(0, MOST_VARIANTS)) yield* this.each(start, moves.near());
    for (const substitute of substitutes(study).slice(0, 4 * MOST_VARIANTS)) {
      for (const signsValues of [false, true]) {
        const disguised = changed(honest, (draft) => {
          for (const index of draft.intents.keys()) takeOver(study, draft, index);
          impersonate(study, draft, substitute, signsValues);
        });
        if (disguised && study.accepts(disguised.draft.transaction())) yield* this.each(disguised, moves.near());
      }
    }
    for (const index of indices) yield* near((draft) => takeOver(study, draft, index));
    yield* near((draft) => draft.accounts.clear());
    yield* this.each(honest, moves.far());
    for (;;) {
      const starts = [this.seconds.shift(), this.waiting.shift()];
      for (const start of starts) yield* this.each(start, moves.near());
      yield undefined;
    }
  }

  private *each(start: Attempt | undefined, moves: Iterable<Move>): Generator<Attempt | undefined> {
    for (const move of start ? moves : []) {
      const moved = this.plainly(start as Attempt, move);
      for (const loosely of this.scope.calldataKeys.length > 0 ? [false, true] : [false]) {
        yield moved && changed(moved, (draft) => followAmounts(this.study, draft, this.random, loosely));
      }
    }
  }

  /** Makes a move with the likeliest partner in each sum, and so leaves nothing to the seed. */
  private plainly(start: Attempt, move: Move): Attempt | undefined {
    const { sums } = this.moves;
    sums.plain = true;
    const moved = changed(start, move);
    sums.plain = false;
    return moved;
  }

  private randomAttempt(): Attempt | undefined {
    const { study, random, kept } = this;
    const first = random.chance(0.2) ? random.pick(this.firstSteps) : undefined;
    const fresh = (): Attempt => ({
      first,
      draft: random.chance(0.2) ? this.blank(first) : this.honest(first, random.chance(0.5)),
    });
    const isFresh = kept.length === 0 || random.chance(0.6);
    return changed(isFresh ? fresh() : random.pick(kept), (draft) => {
      const held = [...draft.intents.keys()];
      if (isFresh && held.length > 1 && random.chance(this.isLarge ? 0.95 : 0.3))
        this.narrow(draft, [random.pick(held), random.pick(held)]);
      for (let left = random.prefer([1, 2, 1, 2, 3, 0, 4]); left > 0; left--) this.moves.any(draft);
      if (random.chance(0.6)) followAmounts(study, draft, random, random.chance(0.5));
    });
  }

  private pursue(attempt: Attempt | undefined, persistence: number): void {
    for (let left = REPAIRS; attempt && this.tried < this.most && !this.isLate(); left--) {
      const run = this.try(attempt);
      if (!run || left === 0 || !this.random.chance(persistence)) return;
      const refused = run.explanation.trees.find(
        ({ trace }) => trace.verdict === "false" || trace.verdict === "failed",
      );
      const check = refused && this.random.pick(checksOf(refused.trace));
      attempt = check && changed(attempt, (draft) => this.moves.repair(draft, check));
    }
  }

  private try(attempt: Attempt): Run | undefined {
    const { first, draft } = attempt;
    const transaction = writable(() => draft.transaction());
    if (!transaction || transaction.intents.length + transaction.proposals.length === 0) return undefined;
    const bytes = writeTransaction(transaction, this.study.protocol);
    const identity = `${first ? this.firstSteps.indexOf(first) : ""} ${toHex(sha256(bytes).subarray(0, 8))}`;
    if (!isNew(this.seen, identity)) return undefined;
    this.tried++;
    this.repeats = 0;

    const run = this.study.explain(transaction, draft.before, bytes);
    const { receipt, trees } = run.explanation;
    if (receipt.accepted && !this.record(run, attempt)) return run;
    const paths = trees.map(({ trace }) => wayOf(trace));
    const changes = receipt.accepted ? transaction.proposals.map(({ address, change }) => address + change) : [];
    if (this.kept.length < MOST_KEPT && isNew(this.ways, [draft.step, receipt.code, ...changes, ...paths].join())) {
      this.kept.push(attempt);
      if (!receipt.accepted || first) return run;
      const intentPaths = paths.slice(0, draft.intents.size).join();
      const isOtherWay = draft.intents.size > 0 && isNew(this.ways, `${[...draft.intents.keys()]} ${intentPaths}`);
      if (isOtherWay && this.tried > 1) this.waiting.push(attempt);
      this.follow(run);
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

  /** Takes a harmless transaction as a first step, if it changes an account under study, and tries the honest one after it. */
  private follow(first: Run): void {
    const { accounts } = new Outcome([first], this.study.identify);
    const matters = [...accounts.keys()].some(
      (address) => this.scope.accounts.includes(address) && !this.study.isSolvers(address),
    );
    if (!matters || this.firstSteps.length >= MOST_FIRST_STEPS) return;
    this.firstSteps.push(first);
    const second = { first, draft: this.honest(first) };
    this.pursue(second, 0);
    this.seconds.push(second);
    const absolute = { first, draft: this.honest(first, true) };
    this.pursue(
      this.plainly(absolute, (draft) => this.moves.sums.balance(draft, [...this.study.honest.deltas.keys()])),
      0,
    );
  }

  /** Keeps some of the intents, and the changes that they name. */
  private narrow(draft: Draft, indices: readonly number[]): void {
    const { consents, deltas } = this.study.honest;
    draft.intents = new Map([...draft.intents].filter(([index]) => indices.includes(index)));
    const named = indices.flatMap((index) => [
      ...this.study.run.transaction.intents[index].authorizes,
      ...consents[index].checks.flatMap(({ proposals }) => proposals.map(addressOf)),
    ]);
    draft.accounts = new Map([...draft.accounts].filter(([address]) => named.includes(address)));
    const places = [...deltas.keys()].filter((place) => named.includes(addressOf(place)));
    this.moves.sums.balance(draft, places);
  }

  private blank(first?: Run): Draft {
    const { setting, gasLimit } = this.study;
    const before = first ? after(setting.state, first.explanation.receipt.diff) : setting.state;
    const draft = new Draft(this.study, before, gasLimit, first ? 1 : 0);
    // A key that the user gave is of use only if it signs.
    if (setting.keys.length > 1) draft.signs = "own";
    return draft;
  }
}

function changed({ first, draft }: Attempt, change: Move): Attempt | undefined {
  const copy = draft.copy();
  return writable(() => {
    change(copy);
    return { first, draft: copy };
  });
}

/** A move may make an integer too wide, or a value too deep, to be written. */
function writable<T>(make: () => T): T | undefined {
  try {
    return make();
  } catch (error) {
    if (error instanceof EncodingError) return undefined;
    throw error;
  }
}

function isNew(seen: Set<string>, key: string): boolean {
  return seen.size < seen.add(key).size;
}

/** Each call's verdict and reason, without the numbers in it. */
function wayOf(trace: Trace): string {
  if (trace.verdict === "skipped") return "";
  if (trace.kind !== "call") return trace.children.map(wayOf).join("");
  return trace.verdict[2] + (trace.reason?.replace(/\d+/g, "").slice(0, 60) ?? "");
}
