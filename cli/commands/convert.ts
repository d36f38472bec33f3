import type { Command } from "commander";
import { printable } from "../../runtime/printable.js";
import { refuseToReplace } from "../files.js";
import { type OutputOptions, print } from "../output.js";

const HELP = `
Examples:
  proviso convert transfer.json transfer.bin
  proviso convert genesis.json genesis.full.json`;

export function register(program: Command): void {
  program
    .command("convert")
    .summary("convert between JSON and binary")
    .description("Write an intent, a transaction or a state in a form that names no other file and no shorthand.")
    .argument("<file>", "an intent or a transaction, in JSON or binary, or a state")
    .argument("<output>", "binary if it is named .bin, else JSON")
    .addHelpText("after", HELP)
    .action(convert);
}

async function convert(file: string, output: string, options: OutputOptions): Promise<void> {
  const { readAnyFile, writeDocument, wrongKind } = await import("../documents.js");
  const document = readAnyFile(file, "transaction");
  if (document.kind !== "intent" && document.kind !== "transaction" && document.kind !== "state") {
    throw wrongKind(file, document, "an intent, a transaction or a state");
  }
  refuseToReplace(output);
  writeDocument(output, document);
  print(options, { kind: document.kind, output }, () => `wrote ${printable(output)}`);
}
