import { quote } from "../text/index.js";
import type { Source } from "./source.js";
import { membersOf, type Node } from "./syntax.js";

const NOUNS = { state: "a state", intent: "an intent", transaction: "a transaction", key: "a key" } as const;
export type Kind = keyof typeof NOUNS;

/** Keys that only one kind of file has. */
const TELLTALES = new Map<string, Kind>([
  ["accounts", "state"],
  ["genesis", "state"],
  ["expects", "intent"],
  ["expiry", "intent"],
  ["intents", "transaction"],
  ["proposals", "transaction"],
  ["seed", "key"],
]);

export function formatOf(kind: Kind): string {
  return `proviso/${kind}/1`;
}

export function memberOf(node: Node, name: string): Node | undefined {
  if (node.type === "object") for (const [key, value] of membersOf(node)) if (key.value === name) return value;
  return undefined;
}

/** What an object says that it is, or else what its keys show. */
export function kindOf(node: Node): Kind | undefined {
  if (node.type !== "object") return undefined;
  const format = memberOf(node, "format");
  const stated = format?.type === "string" ? format.value.split("/")[1] : "";
  if (Object.hasOwn(NOUNS, stated)) return stated as Kind;
  for (const [key] of membersOf(node)) if (TELLTALES.has(key.value)) return TELLTALES.get(key.value);
  return undefined;
}

/** Comes before any other check, since a later version may have keys that this one does not know. */
export function checkFormat(source: Source, node: Node, kind: Kind): void {
  const format = memberOf(source.object(node, NOUNS[kind]), "format");
  const found = kindOf(node);
  const head = { start: node.start, end: node.start + 1 };
  if (found && found !== kind) source.fail(format ?? head, `expected ${NOUNS[kind]}, found ${NOUNS[found]}`);
  if (format && source.string(format) !== formatOf(kind)) {
    source.fail(format, `unknown format ${quote(source.string(format))}`, `this release reads "${formatOf(kind)}"`);
  }
}
