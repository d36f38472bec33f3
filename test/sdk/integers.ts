// A model of the author's integers, in BigInt.
import type { Case } from "./cases.js";

export const TYPES = ["u8", "i8", "u16", "i16", "u32", "i32", "u64", "i64"];

export const bitsOf = (type: string) => Number(type.slice(1));
export const wrap = (n: bigint, type: string) => (type[0] === "u" ? BigInt.asUintN : BigInt.asIntN)(bitsOf(type), n);

/** The number, or undefined if the type cannot hold it. */
export const within = (n: bigint | undefined, type: string) => (n !== undefined && wrap(n, type) === n ? n : undefined);

/** The wider of two types, or else the first. */
export const resultOf = (a: string, b: string) => (bitsOf(b) > bitsOf(a) ? b : a);

/** Numbers of a type at which something changes. */
export function edgesOf(type: string) {
  const bits = BigInt(bitsOf(type));
  const powers = [1n, bits / 2n, bits - 1n, bits].flatMap((n) => [2n ** n - 1n, 2n ** n]);
  return [...new Set([0n, ...powers.flatMap((n) => [n, -n])])].filter((n) => wrap(n, type) === n);
}

export const OPERATORS = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": (a, b) => (b === 0n ? undefined : a / b),
  "%": (a, b) => (b === 0n ? undefined : a % b),
  "**": (a, b) => (b < 0n ? undefined : a * a <= 1n ? a ** (b && 2n + (b % 2n)) : b > 64n ? undefined : a ** b),
};

/** mulberry32 */
export function random(seed: number) {
  const next = () => {
    seed = (seed + 0x6d2b79f5) | 0;
    let t = Math.imul(seed ^ (seed >>> 15), 1 | seed);
    t = (t + Math.imul(t ^ (t >>> 7), 61 | t)) ^ t;
    return ((t ^ (t >>> 14)) >>> 0) / 2 ** 32;
  };
  return <T>(items: readonly T[]): T => items[Math.floor(next() * items.length)];
}

type Pick = ReturnType<typeof random>;

/** A constant expression, and its value. Each cast in it has room. */
export function constantExpression(pick: Pick, depth: number): [text: string, value: bigint] {
  if (depth === 0) {
    const n = pick([1n, 2n, 3n, 10n, 255n, 1000n, ...edgesOf(pick(TYPES))]);
    return [n < 0n ? `(${n})` : `${n}`, n];
  }
  const [text, a] = constantExpression(pick, depth - 1);
  const [other, b] = constantExpression(pick, pick([0, depth - 1]));
  const count = pick([1n, 3n, 7n, 31n, 32n, 40n]);
  const type = pick(TYPES);
  const [next, value] = pick<[string, bigint | undefined]>([
    ...["+", "-", "*", "/", "%"].map((op): [string, bigint] => [`${text} ${op} ${other}`, OPERATORS[op](a, b)]),
    [`${text} & ${other}`, a & b],
    [`${text} ^ ${other}`, a ^ b],
    [`${text} << ${count}`, a << count],
    [`${text} >> ${count}`, a >> count],
    [`${text} ** 3`, a ** 3n],
    [`-${text}`, -a],
    [`<${type}>${text}`, within(a, type)],
  ]);
  return value === undefined || value * value >= 2n ** 512n ? [text, a] : [`(${next})`, value];
}

interface Expression {
  readonly text: string;
  readonly type: string;
  /** Undefined where the call must fail. */
  evaluate(variables: Record<string, bigint>): bigint | undefined;
}

/** An expression over one variable of each type, as overflow checks define it. */
export function checkedExpression(pick: Pick, depth: number): Expression {
  const type = pick(TYPES);
  if (depth === 0) return { text: `v_${type}`, type, evaluate: (variables) => variables[type] };
  const [a, b] = [depth - 1, pick([0, depth - 1])].map((each) => checkedExpression(pick, each));
  const op = pick(["+", "-", "*", "/", "%", "cast", "<"]);
  if (op === "cast") return { text: `(<${type}>${a.text})`, type, evaluate: (all) => within(a.evaluate(all), type) };
  const result = op === "<" ? type : resultOf(a.type, b.type);
  return {
    text: op === "<" ? `(<${type}>(${a.text} < ${b.text}))` : `(${a.text} ${op} ${b.text})`,
    type: result,
    evaluate(all) {
      const [x, y] = [a.evaluate(all), b.evaluate(all)];
      if (x === undefined || y === undefined) return undefined;
      return op === "<" ? BigInt(x < y) : within(OPERATORS[op](x, y), result);
    },
  };
}

/** One case for each operation on a pair of types, with the answer that it must give for two numbers. */
export function operationsOf(A: string, B: string): [...Case, (a: bigint, b: bigint) => unknown][] {
  const R = resultOf(A, B);
  const checked = { checkedAdd: "+", checkedSub: "-", checkedMul: "*", checkedDiv: "/" };
  const parameters = `a: ${A}, b: ${B}`;
  return [
    ...Object.entries(OPERATORS).map(([op, model]) => [parameters, `a ${op} b`, (a, b) => within(model(a, b), R)]),
    ...Object.entries(checked).map(([name, op]) => [
      parameters,
      `${name}<${A}>(a, b)`,
      (a, b) => within(OPERATORS[op](a, b), A),
    ]),
    [parameters, "i32(a < b) + 2 * i32(a == b) + 4 * i32(a >= b)", (a, b) => (a < b ? 1 : a === b ? 6 : 4)],
    [parameters, `<${B}>a`, (a) => within(a, B)],
    [parameters, "wrappingMul(a, b)", (a, b) => wrap(a * b, R)],
  ];
}
