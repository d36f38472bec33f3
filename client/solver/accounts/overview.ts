import { isAtOrBelow, parentOf, ROOT } from "../../../host/address.js";
import type { Value } from "../../../host/value/types.js";
import { printLine } from "../../json/print.js";
import { writeTime } from "../../json/time.js";
import { writeValue } from "../../json/value.js";
import { table } from "../../report/table.js";
import { grouped } from "../../text/count.js";
import { clip, printable } from "../../text/index.js";
import { indexBy } from "../engine/facts.js";
import { keyOf } from "../engine/identity.js";
import { entriesOf, integerOf, isInstant, numberOf } from "../engine/kinds.js";
import { order } from "../query/aggregate.js";
import { type AccountNode, linksOf } from "./node.js";
import type { Store } from "./store.js";

type Node = AccountNode<unknown>;

interface FieldSummary {
  /** A state that is no map is the field `state`. */
  readonly name: string;
  readonly kinds: readonly string[];
  /** How many accounts lack it, or have nil there. */
  readonly missing: number;
  readonly distinct: number;
  /** When all its values are numbers, or all timestamps. Only numbers have a mean. */
  readonly min?: Value;
  readonly mean?: number;
  readonly max?: Value;
}

export interface Overview {
  readonly groups: readonly { group: string; accounts: number; fields: readonly FieldSummary[] }[];
  /** The edges from one group to another, by the field or the group of edges that holds them. */
  readonly references: readonly { from: string; via: string; to: string; count: number; dangling: number }[];
  /** Both as tables, safe to print. */
  readonly text: string;
}

/** In the text, for each group. Maps that are keyed by their users have no end of fields. */
const SHOWN_FIELDS = 30;

export function overviewOf(store: Store): Overview {
  const isOwn = ({ address, parent }: Node): boolean =>
    parent !== undefined && !isAtOrBelow(address, "/std") && !isAtOrBelow(address, "/spent");
  const nodes = store
    .table(undefined)
    .rows.map(({ value }) => value)
    .filter(isOwn);
  const groups = sortedBy(nodes, ({ parent }) => parent as string).map((members) => ({
    group: members[0].parent as string,
    accounts: members.length,
    fields: fieldsOf(members),
  }));
  const groupOf = (address: string): string => parentOf(address) ?? ROOT;
  const links = nodes.flatMap((node) => linksOf(node, store.edges));
  const alike = sortedBy(links, ({ source, via, target }) => [groupOf(source), via, groupOf(target)].join("\0"));
  const isThere = (address: string): boolean => store.find(address, undefined).length > 0;
  const references = alike.map((each) => ({
    from: groupOf(each[0].source),
    via: each[0].via || "state",
    to: groupOf(each[0].target),
    count: each.length,
    dangling: each.filter(({ source, target }) => !isThere(source) || !isThere(target)).length,
  }));
  return { groups, references, text: textOf({ groups, references }) };
}

function sortedBy<T>(items: readonly T[], key: (item: T) => string): T[][] {
  return [...indexBy(items, key)].sort(([a], [b]) => order(a, b)).map(([, members]) => members);
}

function fieldsOf(members: readonly Node[]): FieldSummary[] {
  const nameOf = (key: unknown): string => (typeof key === "string" ? key : printLine(writeValue(key as Value)));
  const entries = members.flatMap(({ state }) => entriesOf(state) ?? (state === null ? [] : [["state", state]]));
  return sortedBy(entries, ([key]) => nameOf(key)).map((field) => {
    const present = field.map(([, value]) => value).filter((value) => value !== null);
    const values = present.filter((value) => value !== undefined);
    const numbers = values.map((value) => Number(numberOf(value)));
    const areNumbers = !numbers.some(Number.isNaN);
    const sorted = areNumbers || values.every(isInstant) ? (values.toSorted(order) as Value[]) : [];
    return {
      name: nameOf(field[0][0]),
      kinds: [...new Set(present.map(kindOf))].sort(),
      missing: Math.max(0, members.length - present.length),
      distinct: new Set(values.map(keyOf)).size,
      ...(sorted.length > 0 && { min: sorted[0], max: sorted.at(-1) }),
      ...(sorted.length > 0 && areNumbers && { mean: numbers.reduce((sum, each) => sum + each) / numbers.length }),
    };
  });
}

function kindOf(value: unknown): string {
  if (value === undefined) return "no value";
  if (numberOf(value) !== undefined) return integerOf(value) === undefined ? "float" : "integer";
  if (isInstant(value)) return "timestamp";
  if (value instanceof Uint8Array) return "bytes";
  if (value instanceof Set) return "set";
  return Array.isArray(value) ? "array" : typeof value === "object" ? "map" : typeof value;
}

function textOf({ groups, references }: Omit<Overview, "text">): string {
  const label = (text: string): string => printable(clip(text, 40));
  const shown = (value: Value | undefined): string =>
    value === undefined ? "" : isInstant(value) ? String(writeTime(value)) : String(numberOf(value));
  const fieldRows = groups.flatMap(({ group, accounts, fields }) => {
    const rows = fields.slice(0, SHOWN_FIELDS).map(({ name, kinds, missing, distinct, min, mean, max }) => {
      const range = [min, mean && Number(mean.toPrecision(6)), max].map(shown);
      return [label(name), kinds.join(", ") || "nil", grouped(missing), grouped(distinct), ...range];
    });
    if (fields.length > SHOWN_FIELDS) rows.push([`and ${grouped(fields.length - SHOWN_FIELDS)} more`]);
    return (rows.length > 0 ? rows : [[]]).map((row, i) => [
      ...(i > 0 ? ["", ""] : [group, grouped(accounts)]),
      ...row,
    ]);
  });
  const header = ["group", "accounts", "field", "kind", "missing", "distinct", "min", "mean", "max"];
  const lines = table([header, ...fieldRows], [1, 4, 5]);
  if (references.length === 0) return lines.join("\n");
  const rows = references.map(({ from, via, to, count, dangling }) => [
    from,
    label(via),
    to,
    grouped(count),
    grouped(dangling),
  ]);
  return [...lines, "", ...table([["from", "via", "to", "references", "dangling"], ...rows], [3, 4])].join("\n");
}
