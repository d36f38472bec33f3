/*
 * Tabling. A use of a recursive definition is never unfolded in place. Its path is set aside as a consumer of the table
 * for that call, and is resumed once for each answer that the table has or later gets. A call that is already under way
 * joins its table and starts nothing, so left recursion and cycles end.
 *
 * With reach(x, y) = or(edge(x, y), and(reach(x, z), edge(z, y))) and the edges a→b and b→a, the call reach(a, ?) opens
 * a table. Its first branch adds b. Its second meets reach(a, ?) again, and waits. Resumed with b it adds a; resumed
 * with a it finds b, which is not new, and no work is left.
 *
 * Work is done in turns, oldest first, so an endless table cannot starve another, and short derivations come early.
 */
import type { Choice } from "./choose.js";
import { type Context, Report } from "./context.js";
import type { Proof } from "./derivation.js";
import { Explorer, type Path, replace, type Surroundings } from "./explorer.js";
import type { Definition, Goal } from "./goal.js";
import { serial } from "./identity.js";
import { type Frame, openFrame, type Task, tasksOf } from "./task.js";
import { Bindings, type Unknown, type Variable, variantKey } from "./term.js";

interface Answer {
  readonly args: readonly unknown[];
  /** Tasks that wait for arguments which only the caller can find. */
  readonly waiting: readonly Task[];
  readonly proof: Proof;
  readonly progress: number;
}

interface Table {
  readonly answers: Map<string, Answer>;
  readonly consumers: Consumer[];
  /** The least depth at which it was called. */
  depth: number;
}

/** The body that a path is proving: the request's, or that of a table's call. */
interface Owner {
  readonly table?: Table;
  readonly goal: Goal;
  readonly frame: Frame;
  /** The arguments of the call, or what is wanted of the request. */
  readonly args: readonly unknown[];
  readonly depth: number;
  readonly progress: number;
}

interface Consumer {
  readonly owner: Owner;
  readonly path: Path;
  readonly choice: Choice;
  readonly bindings: Bindings;
}

/** Yields a proof of the request, or `undefined` to end its turn. */
type Job = Iterator<Proof | undefined>;

/** Tables hold memory, so they cost more steps than a goal does, and more again for large arguments. */
function stepsFor(key: string): number {
  return 16 + (key.length >> 4);
}

export class Tables {
  private readonly tables = new Map<string, Table>();
  private jobs: Job[] = [];

  constructor(
    private readonly context: Context,
    private readonly report: Report,
  ) {}

  *prove(
    goal: Goal,
    variables: readonly Variable[],
    values: readonly unknown[],
    wanted: readonly Variable[] = [],
  ): Generator<Proof> {
    const bindings = new Bindings();
    const frame = openFrame(goal, variables, values, bindings);
    this.start(
      { goal, frame, args: wanted.map((variable) => frame.get(variable)), depth: 0, progress: 0 },
      goal,
      bindings,
    );
    while (this.jobs.length > 0) {
      const round = this.jobs;
      this.jobs = [];
      for (const job of round) {
        let turn = job.next();
        for (; turn.value !== undefined; turn = job.next()) yield turn.value;
        if (!turn.done) this.jobs.push(job);
      }
    }
  }

  private start(owner: Owner, body: Goal, bindings: Bindings): void {
    const path = { tasks: tasksOf(body, owner.frame), log: undefined, progress: owner.progress, height: 0 };
    this.jobs.push(this.explore(owner, path, bindings));
  }

  private *explore(owner: Owner, start: Path, bindings: Bindings): Generator<Proof | undefined> {
    const around: Surroundings = {
      context: this.context,
      report: this.report,
      wanted: owner.args,
      hasCaller: owner.table !== undefined,
      suspend: (path, choice) => this.suspend({ owner, path, choice, bindings: bindings.copy() }),
      decide: (goal, args, progress) => this.decide(goal, args, progress),
    };
    const explorer = new Explorer(bindings, around);
    for (const end of explorer.ends(start)) {
      if (owner.table !== undefined) {
        this.record(owner, owner.table, end, explorer);
        yield undefined;
      } else if (end.tasks.length > 0) explorer.noteStuck(end);
      else yield { frame: owner.frame, bindings: bindings.copy(), log: end.log, height: end.height };
    }
  }

  private suspend(consumer: Consumer): void {
    const { owner, path, choice } = consumer;
    const goal = path.tasks[choice.index].goal as Goal & { definition: Definition };
    const depth = owner.depth + 1;
    if (this.exceeds(depth)) return;
    const key = serial(goal.definition) + variantKey(choice.args, new Map());
    this.context.spend(stepsFor(key), goal);
    const known = this.tables.get(key);
    const table: Table = known ?? { answers: new Map(), consumers: [], depth };
    // Under a depth limit, a call from higher up has room for derivations that the first call had not.
    if (known === undefined || (depth < known.depth && this.isLimited())) {
      table.depth = depth;
      this.tables.set(key, table);
      const bindings = new Bindings();
      const renaming = new Map<number, Unknown>();
      const args = choice.args.map((term) => bindings.adopt(term, renaming));
      const { body, parameters } = goal.definition;
      const frame = openFrame(body, parameters, args, bindings);
      this.start({ table, goal, frame, args, depth, progress: path.progress }, body, bindings);
    }
    table.consumers.push(consumer);
    for (const answer of table.answers.values()) this.schedule(consumer, answer);
  }

  private record(owner: Owner, table: Table, end: Path, explorer: Explorer): void {
    const { bindings } = explorer;
    const args = bindings.resolveAll(owner.args);
    const seen = new Map<number, number>();
    let key = variantKey(args, seen);
    const open = new Set(seen.keys());
    const waiting = new Map<string, Task>();
    let hopeful = end.tasks.length === 0;
    for (const task of end.tasks) {
      const terms = bindings.resolveAll(task.args);
      const own = new Map<number, number>();
      variantKey(terms, own);
      hopeful ||= [...own.keys()].some((place) => open.has(place));
      waiting.set(serial(task.goal) + variantKey(terms, seen), task);
    }
    if (!hopeful) {
      explorer.noteStuck(end);
      return;
    }
    key += [...waiting.keys()].sort().join("");
    const known = table.answers.get(key);
    if (known !== undefined && !(end.height < known.proof.height && this.isLimited())) return;
    this.context.spend(stepsFor(key), owner.goal);
    const proof = { frame: owner.frame, bindings: bindings.copy(), log: end.log, height: end.height };
    const answer = { args, waiting: [...waiting.values()], proof, progress: end.progress - owner.progress };
    table.answers.set(key, answer);
    for (const consumer of table.consumers) this.schedule(consumer, answer);
  }

  private schedule(consumer: Consumer, answer: Answer): void {
    if (this.exceeds(consumer.owner.depth + 1 + answer.proof.height)) return;
    this.context.spend(4, consumer.path.tasks[consumer.choice.index].goal);
    this.jobs.push(this.resume(consumer, answer));
  }

  private *resume(consumer: Consumer, { args, waiting, proof, progress }: Answer): Generator<Proof | undefined> {
    const { owner, path, choice } = consumer;
    const bindings = consumer.bindings.copy();
    const renaming = new Map<number, Unknown>();
    const adopt = (term: unknown): unknown => bindings.adopt(proof.bindings.resolve(term), renaming);
    if (!bindings.unifyAll(choice.args, args.map(adopt))) return;
    const tasks = waiting.map((task) => ({
      goal: task.goal,
      frame: new Map(task.goal.variables.map((variable) => [variable, adopt(task.frame.get(variable))])),
      args: task.args.map(adopt),
    }));
    const { frame, goal } = path.tasks[choice.index];
    const next = replace(path, choice.index, tasks, { frame, goal, tabled: { proof, renaming }, previous: path.log });
    const height = Math.max(path.height, proof.height + 1);
    yield* this.explore(owner, { ...next, progress: path.progress + progress, height }, bindings);
  }

  /** A search of its own, because "no answer" is known only when all of its tables are complete. */
  private decide(goal: Goal & { kind: "exists" }, args: readonly unknown[], progress: number): boolean | undefined {
    const inner = new Report();
    if (!new Tables(this.context, inner).prove(goal.goal, goal.variables, args).next().done) return !goal.negated;
    if (inner.stuck.length > 0) this.report.noteStuck(() => inner.stuck, progress);
    this.report.tooDeep ||= inner.tooDeep;
    for (const guess of inner.guesses.values()) this.report.noteGuess(guess);
    return inner.stuck.length > 0 || inner.tooDeep || inner.guesses.size > 0 ? undefined : goal.negated;
  }

  private isLimited(): boolean {
    return Number.isFinite(this.context.depth);
  }

  private exceeds(depth: number): boolean {
    this.report.tooDeep ||= depth > this.context.depth;
    return depth > this.context.depth;
  }
}
