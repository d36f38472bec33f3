import { type Command, Option } from "commander";
import type { DevCommandOptions } from "../dev.js";
import { listenAddress } from "../listen.js";
import { wholeNumber } from "../options.js";

const HELP = `
With no --genesis the chain has the token /coin, and funded wallets whose keys everyone knows.
Under --json the log is one JSON object a line.

Examples:
  proviso dev
  proviso dev --data chain --allow-origin http://localhost:5173`;

export function register(program: Command): void {
  program
    .command("dev")
    .summary("run a chain for development, with an explorer")
    .description(
      "Run a chain in this process, and serve CometBFT's RPC and an explorer page. It makes a block when there is work.",
    )
    .option("--genesis <file>", "a state file with the first accounts")
    .addOption(
      new Option("--listen <host:port>", "where clients and browsers connect; port 0 takes a free one")
        .argParser(listenAddress)
        .default({ host: "127.0.0.1", port: 26657 }, "127.0.0.1:26657"),
    )
    .option("--data <folder>", "keep the chain there, from one start to the next (default: in memory)")
    .option(
      "--allow-origin <origin>",
      "let that site's pages use the chain; repeat for several",
      (origin, origins: string[] = []) => [...origins, origin],
    )
    .option("--block-time <ms>", "how long a transaction waits for its block (default: 0)", wholeNumber)
    .option("--keys <folder>", "write the development keys there, as files for proviso sign")
    .addHelpText("after", HELP)
    .action(async (options: DevCommandOptions) => {
      await (await import("../dev.js")).runDev(options);
    });
}
