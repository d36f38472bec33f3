import type { Command } from "commander";
import { wholeNumber } from "../options.js";
import type { ValidateOptions } from "../validate.js";

const HELP = `
Transactions are judged in order, each against the state that the accepted ones before it leave.
The state file is never changed.

Examples:
  proviso validate state.json transfer.json --explain
  proviso validate state.json first.json second.bin --html report.html --output after.json`;

export function register(program: Command): void {
  program
    .command("validate")
    .summary("judge transactions against a state")
    .description("Judge transactions against a state file, and say why any was rejected.")
    .argument("<state>", "a state file")
    .argument("<transactions...>", "files that each hold a transaction, in JSON or binary, or a JSON array of them")
    .option("--explain", "show each tree, with each call's verdict, params, gas and logs")
    .option("--html <file>", "write the explanation as one self-contained page")
    .option("-o, --output <file>", "write the state after the accepted transactions")
    .option("--chain-id <id>", "the chain (default: the state file's, else the first intent's)")
    .option("--height <n>", "the block's height (default: the state file's, else 1)", wholeNumber)
    .option("--time <time>", "the block's time, such as 2030-01-31T12:00:00Z (default: the state file's, else now)")
    .addHelpText("after", HELP)
    .action(async (state: string, files: string[], options: ValidateOptions) => {
      (await import("../validate.js")).validate(state, files, options);
    });
}
