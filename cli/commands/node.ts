import { type Command, InvalidArgumentError, Option } from "commander";
import { type Listen, listenAddress } from "../listen.js";
import { protocolNumber, wholeNumber } from "../options.js";
import type { NodeOptions } from "../run-node.js";

const EXAMPLE = `
The log is one JSON object a line. SIGINT or SIGTERM stops the node cleanly.

Example:
  proviso node --data chain --chain-id demo
  cometbft start --proxy_app tcp://127.0.0.1:26658`;

export function register(program: Command): void {
  program
    .command("node")
    .summary("run a validator's application for CometBFT")
    .description("Keep a chain's accounts in a folder, and serve CometBFT over ABCI.")
    .requiredOption("--data <folder>", "where the accounts are kept; created if need be")
    .option("--chain-id <id>", "chain_id of CometBFT's genesis (default: chainId of the --genesis file)")
    .option("--genesis <file>", "a state file with the first accounts (default: app_state of CometBFT's genesis)")
    .addOption(
      new Option("--listen <host:port>", "where CometBFT connects, or unix://PATH; port 0 takes a free one")
        .argParser(abciAddress)
        .default({ host: "127.0.0.1", port: 26658 }, "127.0.0.1:26658"),
    )
    .option("--upgrade <protocol:height>", "follow a later protocol from this height on, as in 2:5000", upgrade)
    .option("--halt-height <height>", "stop after committing this block", from(1))
    .option("--keep-blocks <count>", "let CometBFT prune all but this many blocks (default: keep all)", from(2))
    .option("--snapshot-interval <blocks>", "take a snapshot for state sync this often (default: never)", from(1))
    .option("--keep-snapshots <count>", "how many snapshots stay (default: 2)", from(1))
    .option("--max-gas <gas>", "for joining by state sync: max_gas of CometBFT's genesis, unless it is -1", wholeNumber)
    .option("--check-ms <ms>", "the time for each kind of mempool check in a block interval (default: 250)", from(1))
    .option("--check-gas <gas>", "the highest gas limit that is checked or simulated (default: any)", from(1))
    .addOption(
      new Option("--metrics [host:port]", "serve /metrics to Prometheus")
        .preset("127.0.0.1:26661")
        .argParser(listenAddress),
    )
    .option("--workers <count>", "threads that help to validate blocks (default: one less than the cores)", wholeNumber)
    .option("--no-warm-up", "listen at once, without a few seconds of made-up blocks that speed up the first real ones")
    .option("--max-frame-bytes <bytes>", "the largest request (default: 128 MiB)", wholeNumber)
    .addHelpText("after", EXAMPLE)
    .action(async (options: NodeOptions) => {
      const { runNode } = await import("../run-node.js");
      await runNode(options);
    });
}

function abciAddress(text: string): Listen | { path: string } {
  return text.startsWith("unix://") ? { path: text.slice("unix://".length) } : listenAddress(text);
}

function from(least: number): (text: string) => number {
  return (text) => {
    const number = wholeNumber(text);
    if (number < least) throw new InvalidArgumentError(`Give a number from ${least}.`);
    return number;
  };
}

function upgrade(text: string, earlier: Record<number, number> = {}): Record<number, number> {
  const parts = text.split(":");
  if (parts.length !== 2) throw new InvalidArgumentError("Give a protocol and a height, such as 2:5000.");
  const protocol = protocolNumber(parts[0]);
  if (protocol in earlier) throw new InvalidArgumentError(`Give one height for protocol ${protocol}.`);
  return { ...earlier, [protocol]: from(1)(parts[1]) };
}
