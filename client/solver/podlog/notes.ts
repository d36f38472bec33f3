import type { Value } from "../../../host/value/types.js";
import { printLine } from "../../json/print.js";
import { writeValue } from "../../json/value.js";
import { partsOf } from "../../podlog/empty.js";
import type { Site } from "../../podlog/lower/node.js";
import { slotsIn, type Term } from "../../podlog/lower/term.js";
import type { Place, Warning } from "../../podlog/source.js";
import { clip } from "../../text/index.js";
import { type Goal, nameOf, type Relation, type Search } from "../engine/index.js";
import { fieldOf, isInstant, kindOf } from "../engine/kinds.js";
import { type Goals, MISSING } from "./goals.js";
import { Clock, ONE_EMPTY, read } from "./natives.js";
import { ORIGIN } from "./origins.js";

const MAX_STUCK = 5;
const SHOWN_LENGTH = 60;

/** Names each statement that could never run, with the variables that it lacks. */
export function stuckNotes({ stuck }: Search["report"], goals: Goals): Warning[] {
  const lacking = new Map<Place, Set<string>>();
  for (const { goal, lacks } of stuck) {
    const site = goals.sites.get(goal) as Site;
    const names = lacking.get(site.place) ?? new Set();
    for (const variable of lacks) for (const name of namesOf(goals.terms.get(variable) as Term, site)) names.add(name);
    if (names.size > 0) lacking.set(site.place, names);
  }
  return [...lacking].slice(0, MAX_STUCK).map(([{ source, span }, names]) => {
    const statement = textOf({ source, span });
    const help = "bind it, add a statement that gives it, or supply a record or an account that holds it";
    return source.remark(
      "note",
      span,
      `${statement} cannot be evaluated: nothing gives ${[...names].join(", ")}`,
      help,
    );
  });
}

/** Names each statement that was tried with only some of the values that would do. */
export function guessNotes({ guesses }: Search["report"], goals: Goals): Warning[] {
  const notes = new Map<Place, Warning>();
  for (const { goal, lacks, tried } of guesses.values()) {
    if (tried === ONE_EMPTY && !goals.seesKinds) continue;
    const site = goals.sites.get(goal) as Site;
    const names = new Set(lacks.flatMap((variable) => namesOf(goals.terms.get(variable) as Term, site)));
    const message = `the search is incomplete: ${textOf(site.place)} holds for more values of ${[...names].join(", ") || "its arguments"} than were tried`;
    const help = `${tried}; bind the variable, or give it values with member or between`;
    notes.set(site.place, site.place.source.remark("note", site.place.span, message, help));
  }
  return [...notes.values()].slice(0, MAX_STUCK);
}

/** The values that hold a run of any elements, with each run named for the variable that is nothing else. */
export function openLists(values: readonly (readonly [string, unknown])[]): string | undefined {
  const isOpen = (value: unknown): boolean => typeof value === "symbol" || (Array.isArray(value) && value.some(isOpen));
  const open = values.filter(([, value]) => isOpen(value)) as [string, unknown[]][];
  const names = new Map(open.toReversed().flatMap(([name, list]) => (list.length === 1 ? [[list[0], name]] : [])));
  const print = (value: unknown): string => {
    if (typeof value === "symbol") return `...${names.get(value) ?? "_"}`;
    return isOpen(value) ? `[${(value as unknown[]).map(print).join(", ")}]` : show(value);
  };
  const parts = open.map(([name, list]) =>
    names.get(list[0]) === name && typeof list[0] === "symbol"
      ? `${name} is any list`
      : `${name} is ${clip(print(list), 4 * SHOWN_LENGTH)}`,
  );
  return parts.join(", and ") || undefined;
}

/** What the statement's own text calls a term, or the witnesses inside it. */
function namesOf(term: Term, site: Site): string[] {
  const own = term.kind === "field" ? undefined : labelOf(term, site);
  if (own !== undefined) return [own];
  if (term.kind === "slot") return term.role === "array" || term.role === "signature" ? [] : [term.name];
  return slotsIn([term]).flatMap((slot) => namesOf(slot, site));
}

export function closestNote({ closest }: Search["report"], goals: Goals): Warning | undefined {
  const site = closest && goals.sites.get(closest.goal);
  if (!closest || !site) return undefined;
  const { source, span } = site.place;
  const message = `the closest attempt failed at ${textOf(site.place)}`;
  const cause =
    causeOf(closest.goal, closest.args) ?? valuesOf(goals.written.get(closest.goal) ?? [], closest.args, site);
  const isTimeSum = nameOf(closest.goal) === "sum_of" && closest.args.some(isInstant);
  const advice = "Sum adds only a literal to a timestamp: write add_seconds(result, start, seconds)";
  return source.remark("note", span, message, isTimeSum ? [cause, advice].filter(Boolean).join("; ") : cause);
}

function causeOf(goal: Goal, args: readonly unknown[]): string | undefined {
  const name = goal.kind === "holds" ? goal.relation.name : "";
  if (name === "SignedBy") {
    return `no signed record fits${args[1] === undefined ? "" : `, with the key ${show(args[1])}`}`;
  }
  if (name === MISSING.name) return "it reads an account, a proposal or a field that is not there";
  if (name === ORIGIN) return "no record or account has the entries that it needs";
  if (name !== read.name) return goal.kind === "holds" ? kindsOf(goal.relation, args) : undefined;
  const [container, key, value] = args;
  const found = fieldOf(container, key);
  if (found !== undefined) return `the value under ${show(key)} is ${show(found)}, not ${show(value)}`;
  if (key === undefined) return `${show(container)} has no entry with the value ${show(value)}`;
  const advice = key === "_signer" ? "; sign a record that holds it, or use SignedBy" : "";
  return `${show(container)} has no key ${show(key)}${advice}`;
}

/** For an order or a sum that failed on the kinds of its arguments, whatever their values. */
function kindsOf({ name, check }: Relation, args: readonly unknown[]): string | undefined {
  if (!/^((lt|gt)(_eq)?|between|(sum|product|max)_of|add_seconds)$/.test(name) || args.some(hasGap)) return undefined;
  if (check(args) !== undefined) return undefined;
  return `it does not take ${args.map((arg) => `${kindOf(arg instanceof Clock ? arg.time : arg)} (${show(arg)})`).join(" with ")}`;
}

function hasGap(value: unknown): boolean {
  return value === undefined || typeof value === "symbol" || (partsOf(value)?.some(hasGap) ?? false);
}

function valuesOf(terms: readonly Term[], args: readonly unknown[], site: Site): string | undefined {
  const shown = terms.flatMap((term, i) => {
    const label = args[i] === undefined ? undefined : labelOf(term, site);
    return label === undefined ? [] : [`${label} = ${show(args[i])}`];
  });
  return shown.length === 0 ? undefined : `it was tried with ${[...new Set(shown)].slice(0, 6).join(", ")}`;
}

function labelOf(term: Term, site: Site): string | undefined {
  const own = [...site.variables].find(([, each]) => each === term)?.[0];
  if (own !== undefined || term.kind !== "field") return own;
  const key = term.key.kind === "value" ? show(term.key.value) : labelOf(term.key, site);
  return `${labelOf(term.base, site) ?? "…"}[${key ?? "…"}]`;
}

function show(value: unknown): string {
  if (value === undefined || typeof value === "symbol") return "_";
  if (value instanceof Clock) return show(value.time);
  if (Array.isArray(value)) return clip(`[${value.slice(0, SHOWN_LENGTH).map(show).join(", ")}]`, SHOWN_LENGTH);
  if (hasGap(value)) return "{…}";
  return clip(printLine(writeValue(value as Value), SHOWN_LENGTH), SHOWN_LENGTH);
}

function textOf({ source, span }: Place): string {
  return clip(source.text.slice(span.start, span.end).replace(/\s+/g, " "), 2 * SHOWN_LENGTH);
}
