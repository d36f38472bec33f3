import { MAX_INTEGER } from "../../host/value/types.js";

export type Amount = number | bigint;

export function checkAmount(amount: Amount, what: string, least = 1n): bigint {
  if (typeof amount !== "bigint" && !Number.isSafeInteger(amount)) {
    const found = typeof amount === "number" ? amount : typeof amount;
    throw new TypeError(`${what} must be a whole number, as a bigint if it is beyond 2^53, and not ${found}`);
  }
  if (amount < least || amount > MAX_INTEGER) {
    throw new RangeError(`${what} must be from ${least} to 2^256-1, and not ${amount}`);
  }
  return BigInt(amount);
}
