import type { Command } from "commander";
import type { InspectOptions } from "../inspect.js";
import { protocolOption } from "../options.js";

const HELP = `
Exits 1 for a module that validators would refuse.

Examples:
  proviso inspect build/limit.wasm
  proviso inspect std
  proviso inspect state.json --under /token --mermaid`;

export function register(program: Command): void {
  program
    .command("inspect")
    .summary("describe a module, state, intent, transaction or key")
    .description(
      "Describe a module (hash, size and predicates, or why it is refused), a state file's accounts, " +
        "an intent, a transaction, or a key file's public key.",
    )
    .argument("<file>", "the file, or std for the standard library")
    .option("--mermaid", "for a state, print a diagram of guards and the code and accounts that they refer to")
    .option("--overview", "for a state, sum up each group of accounts: its fields, and its references to others")
    .option("--under <address>", "for a state, show only the accounts at or below this address")
    .addOption(protocolOption())
    .addHelpText("after", HELP)
    .action(async (file: string, options: InspectOptions) => {
      await (await import("../inspect.js")).inspect(file, options);
    });
}
