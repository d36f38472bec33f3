import { type Command, InvalidArgumentError } from "commander";
import { PROFILE } from "../runtime/profile.js";
import type { OutputOptions } from "./output.js";

/** An option parser for a whole number, which may be written `1_000_000`. */
export function wholeNumber(text: string): number {
  const number = /^\d+(_\d+)*$/.test(text) ? Number(text.replaceAll("_", "")) : Number.NaN;
  if (!Number.isSafeInteger(number)) throw new InvalidArgumentError("Give a whole number, such as 1000000.");
  return number;
}

export interface CallOptions extends OutputOptions {
  gas?: number;
}

/** The command line that `call` and `profile` share. */
export function takesCall(command: Command): Command {
  return command
    .argument("<module>", "a .wasm file, a .ts source to compile, or std for the standard library")
    .argument("<name>", "the predicate")
    .argument("[json...]", "its arguments")
    .option("--gas <n>", `the most gas that the call may use (default: ${PROFILE.callLimits.defaultGas})`, wholeNumber);
}
