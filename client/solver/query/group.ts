import { SolverError } from "../engine/goal.js";
import { fingerprint } from "../engine/identity.js";
import { Row } from "./domain.js";
import { describe, type Expression, type Root, readerOf, rootsOf, signatureOf } from "./expression.js";
import { combinationOf } from "./scope.js";

type Values = readonly unknown[];

/** The variables that the search must give, for these keys and aggregates. */
export function inputsOf(keys: readonly Expression[], aggregates: readonly Root[]): Root[] {
  return rootsOf([...keys, ...aggregates.map((root) => (root.aggregate as { of: Expression }).of)]);
}

/** One row for each group, in the order first met: the values of its first member, and then its aggregates. */
export function groupRows(rows: Iterable<Values>, keys: readonly Expression[], aggregates: readonly Root[]): Values[] {
  const roots = inputsOf(keys, aggregates);
  const readers = keys.map((key) => readerOf(key, roots));
  const groups = new Map<string, Values[]>(keys.length === 0 ? [["", []]] : []);
  for (const row of rows) {
    const key = readers.map((read) => fingerprint(read(row))).join("");
    const members = groups.get(key);
    if (members) members.push(row);
    else groups.set(key, [row]);
  }
  const folds = aggregates.map((root) => folder(root, roots));
  return Array.from(groups.values(), (members, id) => [
    ...roots.map((_, place) => members[0]?.[place]),
    ...folds.map((fold) => new Row(fold(members), id)),
  ]);
}

function folder(root: Root, roots: readonly Root[]): (members: Values[]) => unknown {
  const { of, fold } = root.aggregate as NonNullable<Root["aggregate"]>;
  const own = rootsOf([of]);
  const places = own.map((each) => roots.indexOf(each));
  const read = readerOf(of, own);
  return (members) => {
    const projected = members.map((row) => places.map((place) => row[place]));
    const distinct = new Map(projected.map((values) => [combinationOf(values), values]));
    return fold(Array.from(distinct.values(), read).filter((value) => value !== undefined && value !== null));
  };
}

/** Refuses an expression whose value would depend on which member of a group is read. */
export function checkGrouped(expressions: readonly Expression[], keys: readonly Expression[]): void {
  const signatures = new Set(keys.map(signatureOf));
  const check = (expression: Expression, whole: Expression): void => {
    if (expression.kind === "constant" || signatures.has(signatureOf(expression))) return;
    if (expression.kind !== "root") {
      for (const input of expression.inputs) check(input, expression.kind === "field" ? whole : input);
    } else if (!expression.aggregate) {
      throw new SolverError(`${describe(whole)} differs within a group: add it to groupBy, or aggregate it`);
    }
  };
  for (const expression of expressions) check(expression, expression);
}
