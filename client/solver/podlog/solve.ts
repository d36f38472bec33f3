import { checkOptions } from "../../../host/options.js";
import type { Tree } from "../../../host/tree.js";
import { encode } from "../../../host/value/encode.js";
import { EncodingError, type Value } from "../../../host/value/types.js";
import type { Intent } from "../../../host/wire/intent.js";
import { NEWEST } from "../../../runtime/protocol.js";
import { build, COMPILE_OPTIONS, type Compilation, type CompileOptions } from "../../podlog/compile.js";
import { snapshot } from "../../podlog/empty.js";
import { link } from "../../podlog/link/link.js";
import { NO_HOLES } from "../../podlog/link/loader.js";
import type { Node } from "../../podlog/lower/node.js";
import { slotsIn, type Term } from "../../podlog/lower/term.js";
import type { Instance } from "../../podlog/lower/unroll.js";
import { Source, type Warning } from "../../podlog/source.js";
import type { SignedRecord } from "../../signed-record.js";
import { DEFAULT_STEPS } from "../engine/context.js";
import { type Derivation, fingerprint, type Goal, type Search, SolverError, search } from "../engine/index.js";
import { recover, type TreeOptions } from "../intents/recover.js";
import { Goals } from "./goals.js";
import { closestNote, guessNotes, openLists, stuckNotes } from "./notes.js";
import { Sources } from "./sources.js";
import { Stage, type StageOptions } from "./stage.js";

/** The options of `compile` apply when the program is text. */
export interface SolveOptions extends CompileOptions, StageOptions, TreeOptions {
  readonly records?: Iterable<SignedRecord>;
  /** The most goals and rows to try. Past it the search throws `SolverError`. */
  readonly steps?: number;
}

export interface Solution {
  /** The request's variables that were not bound. One that the proof leaves free is absent. */
  readonly values: Record<string, Value>;
  /** What makes the tree true. */
  readonly calldata: Record<string, Value>;
}

export interface Solutions {
  readonly tree: Tree;
  /** Lazy, in the same order on every run, and each with other values. */
  readonly answers: Generator<Solution>;
  /** The compiler's warnings and, once `answers` has ended, why there are no more. */
  readonly notes: readonly Warning[];
  /** True once `answers` has ended, if the search left nothing out. Otherwise `notes` says what it left out. */
  readonly complete: boolean;
}

const SEARCH_OPTIONS = ["state", "block", "proposals", "signers", "guard", "records", "steps"];
/** What a run of the sandbox costs in steps, so that the budget bounds time whatever the predicates are. */
const STEPS_PER_RUN = 40;
const GAS_PER_STEP = 5000;

/**
 * Finds the witnesses that make a Podlog request true. `program` may also be an intent, a tree, or a tree's bytes.
 *
 * @example
 * const [answer] = solve("REQUEST(Sum(x, 3, 10))").answers;
 * answer.values; // { x: 7 }
 */
export function solve(program: string | Intent | Tree | Uint8Array, options: SolveOptions = {}): Solutions {
  const isText = typeof program === "string";
  checkOptions("solve", options, [...SEARCH_OPTIONS, ...(isText ? COMPILE_OPTIONS : ["calldata"])]);
  const [compilation, given] = isText
    ? [build(link(new Source(program, options.file), NO_HOLES, options), options, undefined, true), options]
    : recover(program, options);
  const solver = new Solver(compilation, given);
  return {
    tree: compilation.tree,
    answers: solver.answers(),
    notes: solver.notes,
    get complete() {
      return solver.complete;
    },
  };
}

class Solver {
  readonly notes: Warning[];
  complete = false;
  /** The request's variables that were not bound. */
  private readonly asked: readonly (readonly [string, Term & { kind: "slot" }])[];
  private readonly stage: Stage;
  private readonly goals: Goals;
  private readonly search: Search;
  private readonly steps: number;
  private runs = 0;

  constructor(
    private readonly compilation: Compilation,
    options: SolveOptions,
  ) {
    const { root, depth, warnings, variables } = compilation;
    this.asked = [...variables].flatMap(([name, term]) => (term.kind === "slot" ? [[name, term] as const] : []));
    const sources = new Sources(options.records ?? [], options.state);
    this.notes = [...warnings];
    this.steps = options.steps ?? DEFAULT_STEPS;
    this.stage = new Stage(options);
    this.goals = new Goals(this.stage, sources, () => this.spend());
    const wanted = this.asked.map(([, term]) => this.goals.variable(term));
    this.search = search(this.goals.request(root.procedure), { steps: this.steps, depth, wanted });
    if (sources.forged.length > 0) {
      const listed = sources.forged.slice(0, 10).join(", ") + (sources.forged.length > 10 ? ", ..." : "");
      this.note(
        `a record whose signature does not hold is left out: number ${listed}`,
        "sign the value with signValue",
      );
    }
  }

  *answers(): Generator<Solution> {
    const { asked } = this;
    const { root, tree } = this.compilation;
    const seen = new Set<string>();
    const refusals = new Map<string, string>();
    let open: string | undefined;
    for (const derivation of this.search.answers) {
      const found = asked.map(([name, term]) => [name, derivation.value(this.goals.variable(term))] as const);
      const key = fingerprint(found.map(([, value]) => (value === undefined ? value : filled(value))));
      if (seen.has(key)) continue;
      const calldata = new Map<string, Value>();
      this.collect(root.procedure.body as Node, root, derivation, calldata);
      // The search works on a model of the library; only the library itself may call an answer right.
      const fault = this.faultOf(tree, calldata);
      if (fault) {
        refusals.set(key, fault);
        continue;
      }
      refusals.delete(key);
      seen.add(key);
      if (open === undefined) {
        open = openLists(found);
        if (open) this.note(`an answer stands for many: ${open}`, "the answer takes the empty list for each open part");
      }
      const values = asked.flatMap(([name, term]) => {
        const value = calldata.get(root.keys.get(term) as string);
        return value === undefined ? [] : [[name, snapshot(value)]];
      });
      const copies = Array.from(calldata, ([name, value]) => [name, snapshot(value)]);
      yield { values: Object.fromEntries(values), calldata: Object.fromEntries(copies) };
      if (asked.length > 0) continue;
      this.complete = true;
      return;
    }
    this.conclude(seen.size > 0, [...refusals.values()][0]);
  }

  /** Follows the proof through the unrolled tree, and gives a value to each witness that it passes. */
  private collect(node: Node, instance: Instance, derivation: Derivation, calldata: Map<string, Value>): void {
    const goal = this.goals.ofNode.get(node) as Goal;
    if ("parts" in node) {
      const taken = node.kind === "all" ? node.parts : [node.parts[derivation.branch(goal) as number]];
      for (const part of taken) this.collect(part, instance, derivation, calldata);
      return;
    }
    for (const slot of slotsIn(node.args)) {
      const key = instance.keys.get(slot);
      if (key !== undefined) calldata.set(key, filled(derivation.value(this.goals.variable(slot))));
    }
    if (node.kind === "check") return;
    const body = node.procedure.body as Node;
    this.collect(body, instance.children.get(node) as Instance, derivation.of(goal) as Derivation, calldata);
  }

  private faultOf(tree: Tree, calldata: Map<string, Value>): string | undefined {
    this.spend();
    try {
      const encoded = encode(calldata);
      if (encoded.length > NEWEST.transactionLimits.transactionBytes) return "its calldata is too large";
      const unreadable = this.stage.unreadable(tree, encoded);
      if (unreadable) return unreadable;
    } catch (error) {
      if (error instanceof EncodingError) return error.message;
      throw error;
    }
    const verdict = this.stage.run(tree, calldata);
    return verdict === "true" ? undefined : `the verdict on the tree is ${verdict}`;
  }

  private spend(): void {
    if (++this.runs * STEPS_PER_RUN + this.stage.gas / GAS_PER_STEP <= this.steps) return;
    throw new SolverError(
      `the search spent its budget of ${this.steps} steps in the sandbox; narrow it or raise the steps option`,
      "out-of-steps",
    );
  }

  private conclude(answered: boolean, refusal: string | undefined): void {
    const { report } = this.search;
    const stuck = stuckNotes(report, this.goals);
    const guesses = guessNotes(report, this.goals);
    const closest = answered || stuck.length > 0 || refusal ? undefined : closestNote(report, this.goals);
    this.complete = report.stuck.length + guesses.length === 0 && !report.tooDeep && refusal === undefined;
    this.notes.push(...stuck, ...(closest ? [closest] : []), ...guesses);
    if (refusal) this.note(`an answer was left out, because ${refusal}`);
    if (report.tooDeep)
      this.note(`recursion was cut off at depth ${this.compilation.depth}`, "a greater depth may give more answers");
  }

  private note(message: string, help?: string): void {
    this.notes.push(this.compilation.root.procedure.place.source.remark("note", undefined, message, help));
  }
}

/** Nil stands wherever the proof holds for any value, and nothing where it holds for any run of elements. */
function filled(found: unknown): Value {
  return Array.isArray(found)
    ? found.filter((item) => typeof item !== "symbol").map(filled)
    : ((found ?? null) as Value);
}
