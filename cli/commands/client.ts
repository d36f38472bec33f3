/* The commands that talk to a running chain. */
import type { Command } from "commander";
import type { AdvanceOptions, GetOptions, NodeAccess, SimulateOptions } from "../client.js";
import { wholeNumber } from "../options.js";

const SUBMIT_HELP = `
It waits for the transaction's block. Sending the same file again is safe: an accepted
transaction gives its receipt again. Exit code 3 means that the node gave no verdict.

Example:
  proviso submit transaction.json --node http://127.0.0.1:26657`;

function withNode(command: Command, seconds: number): Command {
  return command
    .option("--node <url>", "the RPC of CometBFT or of proviso dev", "http://127.0.0.1:26657")
    .option("--timeout <seconds>", "how long to wait for it", wholeNumber, seconds);
}

export function register(program: Command): void {
  const actions = () => import("../client.js");

  withNode(program.command("get"), 10)
    .summary("read an account from a chain")
    .description("Print an account's state as JSON. The exit code is 1 if there is no such account.")
    .argument("<address>", "such as /coin/ann")
    .option("--guard", "also say what its guard allows")
    .option("--list", "list the accounts at and below the address")
    .option("--trust <url>", "accept only an answer that a header from this node proves")
    .action(async (address: string, options: GetOptions) => (await actions()).get(address, options));

  withNode(program.command("simulate"), 10)
    .summary("try a transaction on a chain, with no effect")
    .description("Have a node judge a transaction as the next block would. Nothing changes.")
    .argument("<file>", "a transaction, in JSON or binary")
    .option("--pending", "run it after the transactions in the node's mempool")
    .option("--explain", "show every call's verdict, params and gas")
    .action(async (file: string, options: SimulateOptions) => (await actions()).simulate(file, options));

  withNode(program.command("submit"), 60)
    .summary("send a transaction to a chain")
    .description("Send a transaction to a node, and print its receipt.")
    .argument("<file>", "a transaction, in JSON or binary")
    .addHelpText("after", SUBMIT_HELP)
    .action(async (file: string, options: NodeAccess) => (await actions()).submit(file, options));

  withNode(program.command("advance"), 600)
    .summary("move the height and the time of proviso dev forward")
    .description("Move the clock of a development chain forward, and then make blocks.")
    .option("--blocks <count>", "how many blocks to make (default: 1)", wholeNumber)
    .option("--seconds <count>", "how far to move the clock (default: 0)", wholeNumber)
    .action(async (options: AdvanceOptions) => (await actions()).advance(options));
}
