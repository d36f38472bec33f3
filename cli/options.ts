import { InvalidArgumentError } from "commander";

/** An option parser for a whole number, which may be written `1_000_000`. */
export function wholeNumber(text: string): number {
  const number = /^\d+(_\d+)*$/.test(text) ? Number(text.replaceAll("_", "")) : Number.NaN;
  if (!Number.isSafeInteger(number)) throw new InvalidArgumentError("Give a whole number, such as 1000000.");
  return number;
}
