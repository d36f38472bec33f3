import { Context, type Options, Report } from "./context.js";
import { Derivation } from "./derivation.js";
import type { Goal } from "./goal.js";
import { fingerprint } from "./identity.js";
import { Tables } from "./tables.js";
import type { Variable } from "./term.js";

export interface SearchOptions extends Options {
  /** Gives one answer for each combination of these variables' values, not one for each proof. */
  readonly distinct?: readonly Variable[];
  /** The variables whose values the caller reads as the answer: all of the goal's unless given. */
  readonly wanted?: readonly Variable[];
}

export interface Search {
  /** Lazy, and in the same order on every run. */
  readonly answers: Generator<Derivation>;
  /** Complete once `answers` has ended. */
  readonly report: Readonly<Pick<Report, "closest" | "stuck" | "guesses" | "tooDeep">>;
}

export function search(goal: Goal, options: SearchOptions = {}): Search {
  const report = new Report();
  return { answers: answers(new Tables(new Context(options), report), goal, options), report };
}

function* answers(tables: Tables, goal: Goal, { distinct, wanted }: SearchOptions): Generator<Derivation> {
  const seen = new Set<string>();
  for (const proof of tables.prove(goal, [], [], wanted ?? distinct ?? goal.variables)) {
    const derivation = new Derivation(proof);
    if (distinct !== undefined) {
      const key = distinct.map((variable) => fingerprint(derivation.value(variable))).join("");
      if (seen.has(key)) continue;
      seen.add(key);
    }
    yield derivation;
    if (distinct?.length === 0) return;
  }
}
