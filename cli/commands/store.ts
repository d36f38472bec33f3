import type { Command } from "commander";
import type { ExportOptions, StoreOptions } from "../store.js";

const EXAMPLE = `
All but rollback also work while the node runs.

Examples:
  proviso store verify --data chain
  proviso store backup --data chain backups/monday`;

export function register(program: Command): void {
  const store = program
    .command("store")
    .summary("check, back up, roll back or export a node's folder")
    .description("Look after the folder in which a node keeps its accounts.")
    .addHelpText("after", EXAMPLE);
  const command = (name: string, description: string): Command =>
    store.command(name).description(description).requiredOption("--data <folder>", "the node's folder");
  const actions = () => import("../store.js");

  command("verify", "Check every page and account. Exits with 0 if the store is whole, and 1 if it is damaged.").action(
    async (options: StoreOptions) => (await actions()).verifyStore(options),
  );
  command("backup", "Check the store, and copy it as it is at one block.")
    .argument("<folder>", "a new or empty folder, which can then serve as --data")
    .action(async (folder: string, options: StoreOptions) => (await actions()).backUp(folder, options));
  command("rollback", "Take back the last block, as cometbft rollback --hard does. Stop the node first.").action(
    async (options: StoreOptions) => (await actions()).rollBack(options),
  );
  command("export", "Write the accounts as a state file, from which a new chain can start.")
    .argument("<file>", "the state file to write")
    .option("--chain-id <id>", "the new chain's id (default: this chain's)")
    .action(async (file: string, options: ExportOptions) => (await actions()).exportState(file, options));
  command(
    "check-upgrade",
    "List the accounts whose meaning the next protocol changes. Exits with 1 if there are any.",
  ).action(async (options: StoreOptions) => (await actions()).checkUpgrade(options));
}
