import { sha256 } from "#platform";
import { encode } from "../../../host/value/encode.js";
import { type Timestamp, toTimestamp, type Value } from "../../../host/value/types.js";
import { copyBytes } from "../../../runtime/bytes.js";
import { holdsEmpty, normalForm } from "../../podlog/empty.js";
import { among } from "../engine/bounds.js";
import { planOf } from "../engine/facts.js";
import type { Plan } from "../engine/goal.js";
import { Cost, isKnown, type Relation, relations } from "../engine/index.js";
import { fieldOf, fromInteger, integerOf, isInstant } from "../engine/kinds.js";
import { itemsOf, OpenList, Unknown } from "../engine/term.js";
import * as containers from "./containers.js";
import { entriesIn, looseKey, looselySame } from "./entries.js";
import { shape, slotsOf } from "./shapes.js";

type Args = readonly unknown[];
export type Decide = Relation["check"];

/** The block's time as an argument of a native, which alone among timestamps counts as a number. */
export class Clock {
  constructor(readonly time: Date | Timestamp) {}

  get seconds(): number | bigint {
    return fromInteger(toTimestamp(this.time).seconds);
  }
}

function engine(name: string): Relation {
  return relations.get(name) as Relation;
}

export const ONE_EMPTY = "one empty value was tried for all, and a library predicate tells {}, [] and #[] apart";

/** Binding a variable to one empty value would rule out the others, so whatever else can give it a value goes first. */
export const equal: Relation = {
  name: "Equal",
  check: ([a, b]) => looselySame(a, b),
  plan([a, b]) {
    const known = [a, b].filter(isKnown);
    const guess = holdsEmpty(known[0]) ? ONE_EMPTY : undefined;
    return { cost: known.length === 0 || guess ? Cost.partial : 1, guess, rows: () => [[b, a]] };
  },
};

function ordering(name: string): Relation {
  const check: Decide = (args) => {
    const times = args.map((arg) => (arg instanceof Clock ? arg.time : arg));
    if (times.every(isInstant)) return engine(name).check(times);
    const integers = args.map((arg) => integerOf(arg instanceof Clock ? arg.seconds : arg));
    return integers.includes(undefined) ? undefined : engine(name).check(integers);
  };
  const bound: Relation["bound"] = (args) => {
    const found = engine(name).bound?.(numbers(args));
    // Only beside the block's time can a timestamp meet what has an integer for a bound.
    return found && { ...found, asksIntegers: true, integral: !args.some((arg) => arg instanceof Clock) };
  };
  return { name, check, bound };
}

function numbers(args: Args): Args {
  return args.map((arg) => (arg instanceof Clock ? arg.seconds : arg));
}

function arithmetic(name: string): Relation {
  const { check, plan, bound } = engine(name);
  return {
    name,
    check: (args) => check(numbers(args)),
    bound: (args) => bound?.(numbers(args)),
    plan(args) {
      const found = plan?.(numbers(args));
      return found && { ...found, against: numbers(args) };
    },
  };
}

/** `Sum` with a literal at the place `seconds`, and without the block's time. Its other arguments may be timestamps. */
export function sumWithLiteral(seconds: number): Relation {
  const [integers, times] = [arithmetic("sum_of"), engine("add_seconds")];
  const arranged = (args: Args): Args => [args[0], args[3 - seconds], args[seconds]];
  return {
    ...integers,
    check: (args) => (args.some(isInstant) ? times.check(arranged(args)) : integers.check(args)),
    plan(args) {
      if (!args.some(isInstant)) return integers.plan?.(args);
      const found = times.plan?.(arranged(args));
      return found && { ...found, against: arranged(args) };
    },
  };
}

/** A relation whose rows are proposed by `generate` and then decided by `check`. */
function proposed(name: string, check: Decide, generate: containers.Generate, inputs?: number[]): Relation {
  const change = /insert|update|delete/.exec(name)?.[0];
  const isLoose = /^(podlog_|[A-Z])/.test(name);
  const whole = (args: Args): Plan | undefined => {
    const candidates = generate(args);
    return (
      candidates && {
        ...candidates,
        ...(isLoose && candidates.cost < Cost.partial && mayGiveEmpty(candidates, args)
          ? { cost: Cost.partial + candidates.cost, guess: ONE_EMPTY }
          : {}),
        *rows() {
          for (const row of candidates.rows()) {
            const filled = args.map((arg, i) => (isKnown(arg) ? arg : row[i]));
            if (!filled.includes(undefined) && check(filled)) yield filled;
          }
        },
      }
    );
  };
  const plan: Relation["plan"] = (args) => {
    const found = whole(args);
    const partly = change && !name.includes("set_") && !(found && found.cost < Cost.lastResort) && shape(change, args);
    return partly ? { ...partly, guess: isLoose && args.some(holdsEmpty) ? ONE_EMPTY : undefined } : found;
  };
  return { name, check, plan, inputs };
}

/** As for `Equal`, whatever else can give such a value must go first. */
function mayGiveEmpty(candidates: containers.Candidates, args: Args): boolean {
  if (candidates.cost > 1) return args.some(holdsEmpty);
  return [...candidates.rows()].some((row) => row.some((value, i) => !isKnown(args[i]) && holdsEmpty(value)));
}

function hashing(normal: (value: Value) => Value | undefined): containers.Generate {
  return ([, ...inputs]) => {
    if (!inputs.every(isKnown)) return undefined;
    const pair = (inputs as Value[]).map(normal);
    return { cost: 1, rows: () => (pair.includes(undefined) ? [] : [[copyBytes(sha256(encode(pair as Value[])))]]) };
  };
}

const contains: Decide = ([container, key, value]) => {
  const found = lacks([container, key]);
  return found === false ? looselySame(entriesIn(container)?.get(looseKey(key))?.[1], value) : found && false;
};

const lacks: Decide = ([container, key]) => {
  const entries = entriesIn(container);
  if (entries === undefined || (isList(container) && integerOf(key) === undefined)) return undefined;
  return !entries.has(looseKey(key));
};

function isList(container: unknown): boolean {
  return Array.isArray(container) && container.length > 0;
}

const setContains: Decide = ([set, element]) => (isList(set) ? undefined : contains([set, element, element]));

/** Those that a search runs most often are decided here, and tests hold them to the sandbox. */
const DIRECT = new Map<string, Relation>([
  ["podlog_equal", equal],
  ["podlog_not_equal", { name: "NotEqual", check: ([a, b]) => !looselySame(a, b) }],
  ...["lt", "lt_eq"].map((name) => [`podlog_${name}`, ordering(name)] as const),
  ...["sum_of", "product_of", "max_of"].map((name) => [`podlog_${name}`, arithmetic(name)] as const),
  ["podlog_contains", proposed("Contains", contains, containers.entry, [0])],
  ["podlog_not_contains", { name: "NotContains", check: lacks }],
  [
    "podlog_set_contains",
    { ...proposed("SetContains", setContains, containers.key, [0]), bound: ([set, element]) => among(element, set) },
  ],
  ["podlog_set_not_contains", { name: "SetNotContains", check: (args) => (isList(args[0]) ? undefined : lacks(args)) }],
]);

const length = engine("length");
DIRECT.set("length", {
  ...length,
  plan(args) {
    const found = length.plan?.(args);
    const isMadeUp = found && found.cost > 0 && args[0] instanceof Unknown;
    return isMadeUp ? { ...found, guess: "it was taken for an array, and no set or map was tried" } : found;
  },
});

const GENERATORS: [names: string, generate: containers.Generate, inputs?: number[]][] = [
  ["podlog_hash_of", hashing(normalForm), [1, 2]],
  ["hash_of", hashing((value) => value), [1, 2]],
  ["contains key_equals", containers.entry, [0]],
  ["contains_key set_contains", containers.key, [0]],
  ["contains_element", containers.element, [0]],
  ["podlog_insert container_insert", containers.insert],
  ["podlog_set_insert set_insert", containers.setInsert],
  ["podlog_update container_update", containers.update],
  ["podlog_delete container_delete set_delete", containers.remove],
];

/** The relation for a library predicate that takes plain values. `sandbox` runs the predicate itself. */
export function relationFor(name: string, sandbox: Decide): Relation {
  const [, generate, inputs] = GENERATORS.find(([names]) => names.split(" ").includes(name)) ?? [];
  if (generate) return proposed(name, sandbox, generate, inputs);
  if (name === "is_integer")
    return { name, check: sandbox, bound: (terms) => ({ terms, integral: true, narrow: () => [] }) };
  return DIRECT.get(name) ?? relations.get(name) ?? { name, check: sandbox };
}

/** (container, key, value), as a field param resolves: of a map or an array, under exactly that key. */
export const read: Relation = {
  name: "an anchored key",
  inputs: [0],
  check: ([container, key, value]) => {
    const found = fieldOf(container, key);
    return found !== undefined && looselySame(found, value);
  },
  plan([container, key, value]) {
    if (container instanceof Unknown) return undefined;
    const items = itemsOf(container);
    if (isKnown(key)) {
      const found = fieldOf(items ?? (container instanceof OpenList ? new Map(slotsOf(container)) : container), key);
      return planOf(found === undefined ? [] : [[undefined, undefined, found]]);
    }
    const entries = slotsOf(container) ?? [];
    const matching = entries.filter(([, item]) => !isKnown(value) || !isKnown(item) || looselySame(item, value));
    return planOf(matching.map(([name, item]) => [undefined, name, isKnown(value) && isKnown(item) ? value : item]));
  },
};
