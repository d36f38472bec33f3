import { type Command, Option } from "commander";
import type { ContainerOrder } from "../client/podlog/natives.js";
import { wholeNumber } from "./options.js";
import type { OutputOptions } from "./output.js";

export interface LinkFlags extends OutputOptions {
  module?: string[];
  containerOrder?: ContainerOrder;
}

export interface CompileFlags extends LinkFlags {
  bind?: string[];
  entry?: string;
  depth?: number;
  prefix?: string;
}

export const BIND_HELP = `
--bind takes a param as in a tree's JSON, or account:ADDRESS, proposal:ADDRESS, calldata:KEY, block:time or
block:height. 0x and hex digits are bytes.`;

export function repeated(text: string, earlier: string[] = []): string[] {
  return [...earlier, text];
}

export function takesImports(command: Command): Command {
  const order = new Option("--container-order <order>", "where DictInsert and its like have the new container");
  return command
    .option("--module <hash=file>", "the file that a foreign hash stands for; may be repeated", repeated)
    .addOption(order.choices(["new-first", "new-last"]));
}

/** The command line that `podlog compile` and `solve` share. */
export function takesRequest(command: Command): Command {
  return takesImports(command)
    .argument("<file>", "a Podlog file, or - for standard input")
    .option("--bind <name=param>", "give a variable a value or a param; may be repeated", repeated)
    .option("--entry <predicate>", "use this predicate in place of the REQUEST")
    .option("--depth <n>", "how deep recursive calls nest before they are false (default: 8)", wholeNumber)
    .option("--prefix <text>", "goes before each witness's calldata key");
}
