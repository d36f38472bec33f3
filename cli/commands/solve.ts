import type { Command } from "commander";
import { wholeNumber } from "../options.js";
import { BIND_HELP, repeated, takesRequest } from "../podlog-options.js";
import type { SolveFlags } from "../solve.js";

const HELP = `${BIND_HELP}

Examples:
  proviso solve puzzle.podlog
  proviso solve adult.podlog --state state.json --records records.json --bind now=block:time --calldata`;

export function register(program: Command): void {
  takesRequest(program.command("solve"))
    .summary("find the witnesses for a Podlog request")
    .description("Find values for a Podlog request's variables, and the calldata that makes its tree true.")
    .option("--state <file>", "a state file, whose accounts are searched")
    .option("--records <file>", "a file of signed records; may be repeated", repeated)
    .option("--transaction <file>", "a transaction, whose proposals the request may read")
    .option("--signer <key>", "a public key, in hex, that is taken to sign the intent; may be repeated", repeated)
    .option("--height <n>", "the block's height (default: the state file's, else 1)", wholeNumber)
    .option("--time <time>", "the block's time, such as 2030-01-31T12:00:00Z (default: the state file's, else now)")
    .option("--calldata", "print each answer's calldata in place of its variables")
    .option("--limit <n>", "stop after this many answers", wholeNumber)
    .option("--steps <n>", "the search's budget (default: 5000000)", wholeNumber)
    .addHelpText("after", HELP)
    .action(async (file: string, flags: SolveFlags) => (await import("../solve.js")).solveFile(file, flags));
}
