import type { Command } from "commander";
import { printable } from "../../runtime/printable.js";
import { type OutputOptions, print } from "../output.js";

export function register(program: Command): void {
  program
    .command("check")
    .description("report the errors in AssemblyScript files, and write nothing")
    .argument("<path...>", "entry files, or folders, whose entry files are those that no other file imports")
    .addHelpText("after", "\nExample:\n  proviso check assembly")
    .action(async (paths: string[], options: OutputOptions): Promise<void> => {
      const { check } = await import("../../sdk/build/check.js");
      const files = check(paths);
      print(options, { files }, () => files.map((file) => `${printable(file)}: no errors`).join("\n"));
    });
}
