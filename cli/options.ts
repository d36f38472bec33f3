import { type Command, InvalidArgumentError, Option } from "commander";
import { findProtocol, NEWEST, PROTOCOLS } from "../runtime/protocol.js";
import type { OutputOptions } from "./output.js";

/** An option parser for a whole number, which may be written `1_000_000`. */
export function wholeNumber(text: string): number {
  const number = /^\d+(_\d+)*$/.test(text) ? Number(text.replaceAll("_", "")) : Number.NaN;
  if (!Number.isSafeInteger(number)) throw new InvalidArgumentError("Give a whole number, such as 1000000.");
  return number;
}

/** An option parser for the number of a protocol that this release knows. */
export function protocolNumber(text: string): number {
  const known = findProtocol(/^\d+$/.test(text) ? Number(text) : undefined);
  if (known) return known.version;
  throw new InvalidArgumentError(
    `This release knows the protocols ${PROTOCOLS.map(({ version }) => version).join(" and ")}.`,
  );
}

/** For a command that admits a module outside any chain. */
export function protocolOption(): Option {
  return new Option("--protocol <n>", "the protocol whose rules apply (default: the oldest that can run it)").argParser(
    protocolNumber,
  );
}

export interface CallOptions extends OutputOptions {
  protocol?: number;
  gas?: number;
}

/** The command line that `call` and `profile` share. */
export function takesCall(command: Command): Command {
  return command
    .argument("<module>", "a .wasm file, a .ts source to compile, or std for the standard library")
    .argument("<name>", "the predicate")
    .argument("[json...]", "its arguments")
    .option("--gas <n>", `the most gas that the call may use (default: ${NEWEST.callLimits.defaultGas})`, wholeNumber)
    .addOption(protocolOption());
}
