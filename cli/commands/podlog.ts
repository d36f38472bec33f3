import type { Command } from "commander";
import type { FormatFlags } from "../podlog.js";
import { BIND_HELP, type CompileFlags, type LinkFlags, takesImports, takesRequest } from "../podlog-options.js";

const COMPILE_HELP = `${BIND_HELP}

Example:
  proviso podlog compile adult.podlog --bind now=block:time --bind banned=account:/sanctions -o tree.json`;

export function register(program: Command): void {
  const podlog = program
    .command("podlog")
    .summary("check, compile and format Podlog")
    .description("Work with Podlog, the text form of intents and guards.");

  takesImports(podlog.command("check"))
    .summary("check syntax, names and arity")
    .description("Check the syntax, names and arity of Podlog files, and print the hash that imports each.")
    .argument("<files...>", "Podlog files, or - for standard input")
    .action(async (files: string[], flags: LinkFlags) => (await import("../podlog.js")).checkFiles(files, flags));

  takesRequest(podlog.command("compile"))
    .summary("compile a request to a tree")
    .description("Compile a Podlog request, and print the tree as JSON.")
    .option("-o, --output <file>", "write the tree to a file")
    .addHelpText("after", COMPILE_HELP)
    .action(async (file: string, flags: CompileFlags) => (await import("../podlog.js")).compileFile(file, flags));

  podlog
    .command("fmt")
    .summary("lay Podlog out")
    .description("Print a Podlog file in the standard layout. Only white space changes.")
    .argument("<files...>", "Podlog files, or - for standard input")
    .option("-w, --write", "rewrite the files, in their own encoding and line ends")
    .option("--check", "name the files that would change, and exit with 1 if there are any")
    .action(async (files: string[], flags: FormatFlags) => (await import("../podlog.js")).formatFiles(files, flags));
}
