import { type Choice, choose } from "./choose.js";
import { type Context, type Event, type Report, shown, stuckOn } from "./context.js";
import type { Log } from "./derivation.js";
import { Cost, type Goal, type Plan } from "./goal.js";
import { openFrame, type Task, tasksOf } from "./task.js";
import { type Bindings, isKnown, unknownsIn } from "./term.js";

/** A point in the search. It is immutable, so alternatives and suspended searches share it. */
export interface Path {
  readonly tasks: readonly Task[];
  readonly log: Log | undefined;
  /** How many goals are proved. */
  readonly progress: number;
  readonly height: number;
}

/** What a depth-first search cannot do alone. */
export interface Surroundings {
  readonly context: Context;
  readonly report: Report;
  /** The terms whose values are the answer. */
  readonly wanted: readonly unknown[];
  /** Whether a caller takes over the tasks that are left, and may give values to `wanted`. */
  readonly hasCaller: boolean;
  /** Takes over a path whose next task uses a recursive definition. */
  suspend(path: Path, choice: Choice, bindings: Bindings): void;
  /** Whether an `exists` holds; `undefined` when its search was not complete. */
  decide(goal: Goal & { kind: "exists" }, args: readonly unknown[], progress: number): boolean | undefined;
}

/** One depth-first walk, and what has come of it so far. */
interface Walk {
  readonly alternatives: Iterator<Path>[];
  readonly nesting: number;
  /** The paths that did not fail. */
  survivors: number;
  /** Those of them that can never go on. */
  stuck: number;
}

/** Past this, searches that stop at one proof no longer nest, which keeps the native stack short. */
const MAX_NESTING = 64;

/** A depth-first search over one set of bindings. Its stack of alternatives is on the heap. */
export class Explorer {
  constructor(
    readonly bindings: Bindings,
    private readonly around: Surroundings,
  ) {}

  /** Each path on which no task can run, with its bindings in place: a proof, if no task is left. */
  *ends(start: Path, nesting = 0): Generator<Path> {
    const alternatives: Iterator<Path>[] = [];
    const walk: Walk = { alternatives, nesting, survivors: 0, stuck: 0 };
    let path: Path | undefined = start;
    while (path !== undefined || alternatives.length > 0) {
      if (path === undefined) {
        path = alternatives[alternatives.length - 1].next().value;
        if (path === undefined) alternatives.pop();
        continue;
      }
      let choice = choose(path.tasks, this.bindings, this.around.context.recursion);
      if (isLate(choice?.plan) && this.waitsForCaller(path)) choice = undefined;
      if (choice === undefined) {
        walk.survivors++;
        if (path.tasks.length > 0 && !this.waitsForCaller(path)) walk.stuck++;
        yield path;
      }
      path = choice && this.step(path, choice, walk);
    }
  }

  noteStuck({ tasks, progress }: Path): void {
    this.around.report.noteStuck(() => tasks.map((task) => stuckOn(task, this.bindings)), progress);
  }

  private waitsForCaller({ tasks }: Path): boolean {
    return this.around.hasCaller && this.touch(tasks, this.around.wanted);
  }

  /** Whether some of the tasks have an unknown of these terms. */
  private touch(tasks: readonly Task[], terms: readonly unknown[]): boolean {
    const unknowns = unknownsIn(this.bindings.resolveAll(terms));
    return tasks.some(({ args }) => [...unknownsIn(this.bindings.resolveAll(args))].some((each) => unknowns.has(each)));
  }

  private step(path: Path, choice: Choice, walk: Walk): Path | undefined {
    const { alternatives, nesting } = walk;
    const { context } = this.around;
    const { goal, frame } = path.tasks[choice.index];
    context.spend(1 + (path.tasks.length >> 4), goal);
    if (goal.kind === "holds" || goal.kind === "exists") {
      this.emit("try", goal, choice.args, choice.plan);
      if (choice.plan !== undefined) return void alternatives.push(this.rows(path, choice, choice.plan, walk));
      const holds =
        goal.kind === "holds" ? goal.relation.check(choice.args) : this.around.decide(goal, choice.args, path.progress);
      return holds === true ? this.pass(path, choice) : this.fail(path, choice);
    }
    const settled = nesting < MAX_NESTING && choice.args.every(isKnown) && !context.recursion.isInvolved(goal);
    if (settled && path.tasks.length > 1) return this.once(path, choice.index, nesting + 1);
    if (goal.kind !== "use") return void alternatives.push(this.branches(path, choice, goal.goals));
    if (context.recursion.isRecursive(goal.definition)) {
      walk.survivors++;
      return void this.around.suspend(path, choice, this.bindings);
    }
    const { body, parameters } = goal.definition;
    const unfolded = openFrame(body, parameters, choice.args, this.bindings);
    return replace(path, choice.index, tasksOf(body, unfolded), { frame, goal, unfolded, previous: path.log });
  }

  /** A task whose arguments are all known can tell the others nothing, so its first proof is enough. */
  private once(path: Path, index: number, nesting: number): Path | undefined {
    for (const end of this.ends({ ...path, tasks: [path.tasks[index]] }, nesting)) {
      if (end.tasks.length === 0) return { ...end, tasks: path.tasks.toSpliced(index, 1) };
      this.noteStuck(end);
    }
    return undefined;
  }

  private *branches(path: Path, choice: Choice, branches: readonly Goal[]): Generator<Path> {
    const { goal, frame } = path.tasks[choice.index];
    const mark = this.bindings.mark();
    for (const [branch, part] of branches.entries()) {
      this.bindings.undo(mark);
      yield replace(path, choice.index, tasksOf(part, frame), { frame, goal, branch, previous: path.log });
    }
    if (branches.length === 0) this.around.report.noteFailure(goal, choice.args, path.progress);
  }

  private *rows(path: Path, choice: Choice, plan: Plan, walk: Walk): Generator<Path> {
    const { bindings, around } = this;
    const task = path.tasks[choice.index];
    const terms = plan.against ?? choice.args;
    const alone = plan.alone && !this.touch(path.tasks.toSpliced(choice.index, 1), terms) ? plan.alone() : undefined;
    // When the answer is known already, and only its proof is sought, one proof is enough.
    const isSettled = isLate(plan) && !this.touch(path.tasks, around.wanted);
    const { survivors, stuck } = walk;
    const mark = bindings.mark();
    let passed = false;
    for (const row of alone ? [alone] : plan.rows(() => bindings.fresh())) {
      around.context.spend(1, task.goal);
      if (bindings.unifyAll(terms, row)) {
        passed = true;
        yield this.pass(path, choice);
      }
      bindings.undo(mark);
      // A goal that was stuck is reported, and would be stuck again for each further integer.
      if (plan.cost === Cost.bounds && walk.stuck > stuck) break;
      if ((isSettled || plan.firstFit) && walk.survivors - survivors > walk.stuck - stuck) break;
    }
    if (!passed) this.fail(path, choice);
    const refused = walk.survivors === survivors;
    const leavesAnswers = (plan.cost === Cost.bounds || plan.cost >= Cost.lastResort) && !isSettled && !alone;
    if (plan.guess !== undefined && (refused || leavesAnswers)) {
      around.report.noteGuess({ ...stuckOn(task, bindings), tried: plan.guess, refused, firstFit: plan.firstFit });
    }
  }

  private pass(path: Path, { index, args, plan }: Choice): Path {
    const { tasks, log, progress, height } = path;
    this.emit("pass", tasks[index].goal, args, plan);
    if (plan?.stays) return path;
    return { tasks: tasks.length === 1 ? [] : tasks.toSpliced(index, 1), log, progress: progress + 1, height };
  }

  private fail({ tasks, progress }: Path, { index, args, plan }: Choice): undefined {
    this.emit("fail", tasks[index].goal, args, plan);
    this.around.report.noteFailure(tasks[index].goal, args, progress);
  }

  private emit(kind: Event["kind"], goal: Goal, args: readonly unknown[], plan: Plan | undefined): void {
    this.around.context.trace?.({
      kind,
      goal,
      args: shown(this.bindings.resolveAll(args)),
      method: plan && (plan.method ?? "solve"),
    });
  }
}

function isLate(plan: Plan | undefined): boolean {
  return plan !== undefined && plan.cost >= Cost.bounds;
}

/** New tasks take the place of the old one, so that `ordered` relations keep their written position. */
export function replace(path: Path, index: number, tasks: readonly Task[], log: Log): Path {
  return { ...path, tasks: path.tasks.slice(0, index).concat(tasks, path.tasks.slice(index + 1)), log };
}
