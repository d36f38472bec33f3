import { type Command, Option } from "commander";
import { wholeNumber } from "../options.js";
import type { SignOptions } from "../sign.js";

const HELP = `
Read a stranger's intent with proviso inspect first: a signature consents to every change of
the accounts in "authorizes" that "expects" allows. The command says in sentences what it
signed, and warns of each authorized account that nothing bounds.

Examples:
  proviso sign intent.json --key alice.key
  proviso sign transaction.json --intent 1 --key bob.key -o signed.bin
  proviso sign intent.json --typed-data > typed.json
  proviso sign intent.json --ethereum $ADDRESS:$SIGNATURE`;

function repeated(next: string, earlier: string[] = []): string[] {
  return [...earlier, next];
}

export function register(program: Command): void {
  program
    .command("sign")
    .summary("sign an intent")
    .description("Add signatures to an intent, alone or in a transaction. The rest of the file stays as it is written.")
    .argument("<file>", "an intent or a transaction, in JSON or binary")
    .option("-k, --key <file>", "a key file; repeat for several keys", repeated)
    .addOption(
      new Option("--typed-data", "sign nothing, and print the EIP-712 data for an Ethereum wallet to sign").conflicts([
        "key",
        "ethereum",
        "output",
      ]),
    )
    .option(
      "--ethereum <address:signature>",
      "check and add a wallet's signature of that data; may be repeated",
      repeated,
    )
    .option("--intent <index>", "which intent of a transaction, from 0 (needed if it has several)", wholeNumber)
    .option("-o, --output <file>", "leave the file alone and write a self-contained copy, binary if named .bin")
    .addHelpText("after", HELP)
    .action(async (file: string, options: SignOptions) => {
      (await import("../sign.js")).signFile(file, options);
    });
}
