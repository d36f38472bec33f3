import * as engine from "../engine/goal.js";
import { equality } from "./comparison.js";
import { and, Condition, conditionOf, not, quantify } from "./condition.js";
import { expressionOf, type Operands, type Root } from "./expression.js";
import { type Run, Scope } from "./scope.js";
import { rootNamed, Term } from "./term.js";

export type Rule<A extends unknown[]> = (...args: Operands<A>) => Condition;

/**
 * A named condition that may use itself, also first or through cycles. `body` runs when a query does, and the
 * variables in it, other than its parameters, are fresh for each use.
 *
 * @example
 * const edge = variable("edge", [{ from: "a", to: "b" }, { from: "b", to: "c" }]);
 * const reaches: Rule<[string, string]> = rule("reaches", (from, to) => {
 *   const via = variable<string>("via");
 *   return or(edge.matches({ from, to }), and(edge.matches({ from, to: via }), reaches(via, to)));
 * });
 * const end = variable<string>("end");
 * select(end).where(reaches("a", end)).all(); // ["b", "c"]
 */
export function rule<A extends unknown[]>(
  name: string,
  body: (...parameters: { [K in keyof A]: Term<A[K]> }) => Condition,
): Rule<A> {
  const parameters = Array.from({ length: body.length }, (_, i) => rootNamed(`argument ${i + 1} of ${name}`));
  const define = (run: Run): engine.Definition => {
    const known = run.definitions.get(parameters);
    if (known) return known;
    const outer = new Scope(run).with(parameters);
    const definition = new engine.Definition(name, outer.of(parameters));
    run.definitions.set(parameters, definition);
    const terms = parameters.map((parameter) => new Term(parameter)) as Parameters<typeof body>;
    const condition = conditionOf(body(...terms));
    const own = condition.roots.filter((root) => !parameters.includes(root));
    const scope = outer.with(own);
    definition.body = engine.and([...scope.ranges(own), condition.compile(scope, false)]);
    return definition;
  };
  return (...args) => {
    if (args.length !== parameters.length) {
      throw new engine.SolverError(`${name} takes ${parameters.length} arguments, not ${args.length}`);
    }
    const passed: Root[] = parameters.map((parameter) => ({ ...parameter }));
    const use = new Condition(passed, (scope) => engine.use(define(scope.run), ...scope.of(passed)));
    const call = and(...passed.map((root, i) => equality(root, expressionOf(args[i]))), use);
    // A use is never a search of its own unless it is negated, or it could not share the tables of its caller.
    const refuted = not(quantify(passed, call));
    const compile: Condition["compile"] = (scope, negated) =>
      negated ? refuted.compile(scope, false) : call.compile(scope.with(passed), false);
    return new Condition(args.map(expressionOf), compile);
  };
}
