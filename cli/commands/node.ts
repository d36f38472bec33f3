import { type Command, InvalidArgumentError, Option } from "commander";
import { wholeNumber } from "../options.js";
import type { Listen, NodeOptions } from "../run-node.js";

const EXAMPLE = `
The log is one JSON object a line. SIGINT or SIGTERM stops the node cleanly.

Example:
  proviso node --data chain --chain-id demo
  cometbft start --proxy_app tcp://127.0.0.1:26658`;

export function register(program: Command): void {
  program
    .command("node")
    .summary("run a validator's application for CometBFT")
    .description("Keep a chain's accounts in a folder, and serve CometBFT 0.38 over ABCI.")
    .requiredOption("--data <folder>", "where the accounts are kept; created if need be")
    .option("--chain-id <id>", "chain_id of CometBFT's genesis (default: chainId of the --genesis file)")
    .option("--genesis <file>", "a state file with the first accounts (default: app_state of CometBFT's genesis)")
    .addOption(
      new Option("--listen <host:port>", "where CometBFT connects; port 0 takes a free one")
        .argParser(listenAddress)
        .default({ host: "127.0.0.1", port: 26658 }, "127.0.0.1:26658"),
    )
    .option("--workers <count>", "threads that help to validate blocks (default: one less than the cores)", wholeNumber)
    .option("--max-frame-bytes <bytes>", "the largest request (default: 128 MiB)", wholeNumber)
    .addHelpText("after", EXAMPLE)
    .action(async (options: NodeOptions) => {
      const { runNode } = await import("../run-node.js");
      await runNode(options);
    });
}

function listenAddress(text: string): Listen {
  const [, bracketed, name, port] = /^(?:tcp:\/\/)?(?:\[([\da-f:.]+)\]:|([\w.-]+):|:)?(\d{1,5})$/i.exec(text) ?? [];
  if (!(Number(port) <= 65535)) throw new InvalidArgumentError("Give a TCP address, such as 127.0.0.1:26658.");
  return { host: bracketed ?? name ?? "127.0.0.1", port: Number(port) };
}
