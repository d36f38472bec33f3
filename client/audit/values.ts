/* The values that the solver tries. */
import { isAddress, parentOf, ROOT } from "../../host/address.js";
import { float, Raw, type Value } from "../../host/value/types.js";
import { toHex } from "../../runtime/bytes.js";
import { integerOf, size } from "./parts.js";
import type { Random } from "./random.js";
import type { Scope } from "./scope.js";
import { SOLVER, solversBelow } from "./study.js";

const HUGE = [2n ** 32n, 2n ** 63n, 2n ** 64n - 1n];

export class Values {
  constructor(
    private readonly scope: Scope,
    private readonly random: Random,
    /** The solver's. */
    private readonly publicKey: Uint8Array,
  ) {}

  /** An amount at a boundary: all that there is, a number that a tree or a state mentions, or one beside it. */
  amount(whole: bigint): bigint {
    const { random, scope } = this;
    const mentioned = random.prefer(scope.numbers) ?? 0n;
    const near = [mentioned, mentioned + 1n, mentioned - 1n, size(whole - mentioned)];
    return random.prefer([whole, whole, 1n, ...near, whole / 2n, whole - 1n, 0n, random.pick(HUGE)]);
  }

  /** A value to put in another's place: most often of the same kind, and never the same if `plain`. */
  other(value: Value, plain = false): Value {
    const { random, scope, publicKey } = this;
    const integer = integerOf(value);
    if (!plain && random.chance(0.2)) {
      return random.pick([null, true, false, 0, -1, 0.5, "", [], random.pick(scope.values) ?? {}]);
    }
    if (integer !== undefined) {
      const n = this.amount(integer);
      return plain
        ? integer + 1n
        : random.pick([0, n, n, integer + 1n, integer - 1n, integer + n, float(Number(integer))]);
    }
    if (typeof value === "boolean") return !value;
    if (typeof value === "number") return plain ? value + 1 : random.pick([0, -value, 2 * value, Number.NaN, Infinity]);
    if (value instanceof Date) return new Date(random.pick([0, 2 * value.getTime() + 1]) % 8e15);
    if (value instanceof Set) return new Set(!plain && random.chance(0.5) ? [...value].slice(1) : [...value, SOLVER]);
    // An empty custom section leaves a module valid.
    if (value instanceof Raw) return new Raw(joined(value.bytes, Uint8Array.of(0, 1, 0)));
    const alike = plain ? [] : scope.values.filter((other) => other?.constructor === value?.constructor);
    if (alike.length > 0 && random.chance(0.3)) return random.pick(alike);
    if (value instanceof Uint8Array) return value.length === 32 ? publicKey : new Uint8Array(value.length || 1);
    if (isAddress(value)) return solversBelow(parentOf(value) ?? ROOT);
    return typeof value === "string" && /^[0-9a-f]{64}$/.test(value) ? toHex(publicKey) : SOLVER;
  }
}

/** The same value with a longer header, if its first item is a small integer, or a short string, array or map. */
export function longForm(bytes: Uint8Array): Uint8Array {
  const [tag] = bytes;
  const rest = bytes.subarray(1);
  const headed = (...header: number[]): Uint8Array => joined(Uint8Array.from(header), rest);
  if (tag < 0x80) return headed(0xcc, tag);
  if (tag < 0xa0) return headed(tag < 0x90 ? 0xde : 0xdc, 0, tag & 0x0f);
  if (tag < 0xc0) return headed(0xd9, tag & 0x1f);
  return tag >= 0xcc && tag <= 0xce && rest.length <= 4 ? headed(tag + 1, ...new Uint8Array(rest.length)) : bytes;
}

function joined(front: Uint8Array, back: Uint8Array): Uint8Array {
  const whole = new Uint8Array(front.length + back.length);
  whole.set(front);
  whole.set(back, front.length);
  return whole;
}
