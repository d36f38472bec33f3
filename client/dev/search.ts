/* CometBFT's language for searches and subscriptions: conditions on the attributes of events, joined by AND. */
import { quote } from "../text/index.js";
import type { Place } from "./blocks.js";
import { Declined } from "./consensus.js";

/** Each attribute's values, under its event's type and its key, such as `proviso.intent`. */
export type Attributes = Record<string, string[]>;

const LONGEST_QUERY = 512;
const CONDITION =
  /^\s*([\w.-]+)\s*(?:(EXISTS)|(<=|>=|<|>|=)\s*(\d+(?:\.\d+)?)|(=|CONTAINS)\s*'([^']*)')\s*(?:AND\b(?=.)|$)/s;
const ORDERS: Readonly<Record<string, (a: number, b: number) => boolean>> = {
  "=": (a, b) => a === b,
  "<": (a, b) => a < b,
  "<=": (a, b) => a <= b,
  ">": (a, b) => a > b,
  ">=": (a, b) => a >= b,
};

export function parseQuery(query: unknown): (attributes: Attributes) => boolean {
  if (typeof query !== "string") throw new Declined("the query must be a string");
  if (query.length > LONGEST_QUERY) throw new Declined("maximum query length exceeded");
  const conditions: [key: string, holds: (value: string) => boolean][] = [];
  let rest = query;
  do {
    const [whole, key, exists, order, number, operator, given] = CONDITION.exec(rest) ?? [];
    if (!whole)
      throw new Declined(
        `failed to parse query at ${quote(rest)}: write conditions such as tx.height>5, joined by AND`,
      );
    const text = key === "tx.hash" ? given?.toUpperCase() : given;
    if (exists) conditions.push([key, () => true]);
    else if (order) conditions.push([key, (value) => ORDERS[order](Number(value), Number(number))]);
    else conditions.push([key, (value) => (operator === "=" ? value === text : value.includes(text))]);
    rest = rest.slice(whole.length);
  } while (rest !== "");
  return (attributes) =>
    conditions.every(([key, holds]) => Object.hasOwn(attributes, key) && attributes[key].some(holds));
}

export function attributesOf({ block, index }: Place): Attributes {
  const { hash, result } = block.txs[index];
  const attributes: Attributes = { "tm.event": ["Tx"], "tx.hash": [hash], "tx.height": [String(block.height)] };
  for (const { type, attributes: entries } of result.events) {
    for (const { key, value } of entries) {
      attributes[`${type}.${key}`] ??= [];
      attributes[`${type}.${key}`].push(value);
    }
  }
  return attributes;
}
