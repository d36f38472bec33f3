/*
 * The search engine under both fronts, Podlog and the typed builder.
 *
 * A front builds a goal from `holds` (a relation), `use` (a definition), `and`, `or` and `exists`, and searches it:
 *
 *   const [x, y, z] = ["x", "y", "z"].map((name) => new Variable(name));
 *   const edge = facts("edge", [["a", "b"], ["b", "a"]]);
 *   const reach = new Definition("reach", [x, y]);            // z is no parameter, so it is private
 *   const further = use(reach, x, z);
 *   reach.body = or([holds(edge, x, y), and([further, holds(edge, z, y)])]);
 *
 *   const request = use(reach, "a", y);
 *   const { answers, report } = search(request, { distinct: [y], depth: 8 });
 *   for (const answer of answers) {
 *     answer.value(y);                  // "b", then "a"
 *     const inner = answer.of(request); // how this use of reach was proved, at inner.depth
 *     inner.branch(reach.body);         // 0, then 1
 *     inner.value(z);                   // undefined, then "b"
 *     inner.of(further);                // and so on down
 *   }
 *
 * With no answer, `report.stuck` names the goals that could never run and the variables they lack, `report.closest` the
 * goal that failed last on the best path, `report.guesses` the goals that were given only some of their values, and
 * `report.tooDeep` whether `depth` cut a path. Goals are compared by identity, so a front finds a goal's source in a
 * `Map` of its own.
 *
 * The written order of goals does not matter. At each step the engine runs a goal whose arguments are known if there is
 * one, else the one with the cheapest `Plan` (choose.ts); a goal with no plan waits, also across definitions. When all
 * wait, it tries the integers that their bounds leave (bounds.ts), and last a made-up value. Recursive definitions
 * are tabled (tables.ts). `depth` counts nested uses of recursive definitions, and ends recursion that would make new
 * numbers for ever; the step budget ends everything else.
 *
 * `relations` holds the library's predicates that the engine evaluates itself, by their library names and in their
 * argument order. `facts` is a table with indexes, for records or accounts. Any other relation is an object with a
 * `check` and perhaps a `plan` (goal.ts).
 */
export type { Derivation } from "./derivation.js";
export { facts } from "./facts.js";
export type { Goal, Relation } from "./goal.js";
export { and, Cost, Definition, exists, holds, nameOf, or, SolverError, use } from "./goal.js";
export { fingerprint, keyOf } from "./identity.js";
export { relations } from "./relations/index.js";
export { type Search, search } from "./search.js";
export { isKnown, Variable } from "./term.js";
