import { createHash } from "node:crypto";
import { mkdirSync } from "node:fs";
import { dirname } from "node:path";
import type { Command } from "commander";
import { grouped } from "../../client/text/count.js";
import { fileError } from "../../client/text/file.js";
import { printable } from "../../runtime/printable.js";
import { refuseToReplace, writeFile } from "../files.js";
import { type OutputOptions, print } from "../output.js";

interface Options extends OutputOptions {
  output?: string;
  names?: boolean;
  bindings: boolean;
  overflowChecks?: boolean;
}

export function register(program: Command): void {
  program
    .command("build")
    .description("compile an AssemblyScript file to a module, and write its TypeScript bindings")
    .argument("<file.ts>", "the entry file, whose exported functions are the predicates")
    .option("-o, --output <out.wasm>", "where to write the module (default: beside the source)")
    .option("--names", "keep the names of functions, for proviso profile")
    .option("--overflow-checks", "fail the call when + - * or a conversion overflows (default: as package.json says)")
    .option("--no-overflow-checks", "let them wrap")
    .option("--no-bindings", "do not write OUT.bindings.ts beside the module")
    .addHelpText("after", "\nExample:\n  proviso build assembly/limit.ts -o build/limit.wasm")
    .action(run);
}

async function run(file: string, options: Options): Promise<void> {
  const [{ build }, { load, oldestProtocolFor }] = await Promise.all([
    import("../../sdk/build/index.js"),
    import("../../host/load.js"),
  ]);
  const { wasm, bindings, files } = await build(file, { names: options.names, overflowChecks: options.overflowChecks });
  const output = options.output ?? file.replace(/\.ts$/i, ".wasm");
  // Any other output may be a device or a pipe, with no place beside it.
  const typed = options.bindings && /\.wasm$/i.test(output) ? output.replace(/\.wasm$/i, ".bindings.ts") : null;
  for (const target of [output, typed]) if (target) refuseToReplace(target, files);
  try {
    mkdirSync(dirname(output), { recursive: true });
  } catch (error) {
    throw fileError("write", output, error);
  }
  writeFile(output, wasm);
  if (typed) writeFile(typed, bindings);

  const predicates = [...load(wasm, { protocol: oldestProtocolFor(wasm) }).names];
  const sha256 = createHash("sha256").update(wasm).digest("hex");
  print(options, { output, bindings: typed, size: wasm.length, sha256, predicates }, () =>
    [`${output}: ${grouped(wasm.length)} bytes; ${predicates.join(", ")}`, typed && `${typed}: bindings`]
      .flatMap((line) => (line ? [printable(line)] : []))
      .join("\n"),
  );
}
