import { type Command, InvalidArgumentError } from "commander";
import type { AuditCommandOptions } from "../audit.js";
import { wholeNumber } from "../options.js";

const HELP = `
It plays a solver who holds the transaction's intents and none of their keys. Each finding is saved as a file that
proviso validate replays against the same state. It exits 0 with no finding, which is no proof, and 1 with one.

Examples:
  proviso audit state.json payment.json
  proviso audit state.json bid.json --allow state:/auction --solver /coin/market-maker --key maker.key`;

const repeated = (entry: string, earlier: string[] = []): string[] => [...earlier, entry];

function seconds(text: string): number {
  if (/^\d+(\.\d+)?$/.test(text) && Number(text) > 0) return Number(text);
  throw new InvalidArgumentError("Give a number above 0, such as 60.");
}

export function register(program: Command): void {
  program
    .command("audit")
    .summary("search for a theft near an honest transaction")
    .description("Search for an accepted transaction that leaves someone worse off than an honest one does.")
    .argument("<state>", "a state file")
    .argument("<transaction>", "a file that holds a transaction which that state accepts, in JSON or binary")
    .option("--allow <[kind:]address>", "take this as intended, at the address and below it; may be repeated", repeated)
    .option("--solver <address>", "an account of the solver's own, whose loss is no finding; may be repeated", repeated)
    .option("--key <file>", "a key that the solver signs with; may be repeated", repeated)
    .option("--funded", "make findings of the thefts that take money which the state does not give the solver")
    .option("-o, --output <folder>", "where findings are saved (default: findings)")
    .option("--seed <n>", "the seed of the search (default: 1)", wholeNumber)
    .option("--tries <n>", "the most transactions to try (default: 100000)", wholeNumber)
    .option("--seconds <n>", "the most time to take (default: 10)", seconds)
    .option("--chain-id <id>", "the chain (default: the state file's, else the first intent's)")
    .option("--height <n>", "the block's height (default: the state file's, else 1)", wholeNumber)
    .option("--time <time>", "the block's time, such as 2030-01-31T12:00:00Z (default: the state file's, else now)")
    .addHelpText("after", HELP)
    .action(async (state: string, transaction: string, options: AuditCommandOptions) => {
      (await import("../audit.js")).auditFiles(state, transaction, options);
    });
}
