import type { Command } from "commander";
import { printable } from "../../runtime/printable.js";
import { type OutputOptions, print } from "../output.js";

export function register(program: Command): void {
  program
    .command("new")
    .description("start a project with a predicate, its tests and editor types")
    .argument("<dir>", "a new or empty folder")
    .option("--proviso <spec>", "where npm is to get Proviso, such as a git URL (default: a copy in DIR/vendor)")
    .addHelpText("after", "\nExample:\n  proviso new limits && cd limits && npm install && npm test")
    .action(async (folder: string, options: OutputOptions & { proviso?: string }): Promise<void> => {
      const { createProject } = await import("../../sdk/project/create.js");
      createProject(folder, options.proviso);
      print(
        options,
        { folder },
        () => `Created ${printable(folder)}. In that folder, run:\n\n  npm install\n  npm test`,
      );
    });
}
