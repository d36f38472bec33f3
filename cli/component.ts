import { readFileSync } from "node:fs";
import { grouped } from "../client/text/count.js";
import { InputError, printable } from "../client/text/index.js";
import { parseUnmetered } from "../runtime/meter.js";
import { HOST_MODULE_1_1, NEWEST } from "../runtime/protocol.js";
import { packageFile } from "../sdk/build/package-file.js";
import { readInput } from "./documents.js";
import { refuseToReplace, writeFile } from "./files.js";
import { openModule } from "./module.js";
import { type OutputOptions, printWarned } from "./output.js";

export interface ComponentOptions extends OutputOptions {
  output?: string;
  protocol?: number;
}

/** The part of jco that is used. Its own types are not, so that the package builds without it. */
interface Jco {
  componentEmbed(options: { binary: Uint8Array; witSource: string; world: string }): Promise<Uint8Array>;
  componentNew(binary: Uint8Array): Promise<Uint8Array>;
}

const JCO: string = "@bytecodealliance/jco";

async function importJco(): Promise<Jco> {
  try {
    import.meta.resolve(JCO);
  } catch {
    throw new InputError({
      message: "proviso component needs jco, which is not installed",
      help: `npm install --save-dev ${JCO} (with --global instead, if proviso is installed that way)`,
    });
  }
  return import(JCO);
}

/** The oldest version of the world that has the module's imports, so that hosts of that version run the component. */
function worldOf(binary: Uint8Array): string {
  const isNewer = parseUnmetered(binary, NEWEST).imports.some(({ module }) => module === HOST_MODULE_1_1);
  return isNewer ? "runtime/predicate-1.1.wit" : "runtime/predicate.wit";
}

export async function component(file: string, options: ComponentOptions): Promise<void> {
  const binary = readInput(file);
  const { names: predicates, warnings } = openModule(file, binary, options.protocol);
  const output = options.output ?? `${file.replace(/\.wasm$/, "")}.component.wasm`;
  refuseToReplace(output, [file]);

  const jco = await importJco();
  const witSource = readFileSync(packageFile(worldOf(binary)), "utf8");
  let wrapped: Uint8Array;
  try {
    wrapped = await jco.componentNew(await jco.componentEmbed({ binary, witSource, world: "predicate" }));
  } catch (error) {
    throw new InputError({ message: `jco cannot wrap the module: ${(error as Error).message}`, file });
  }
  writeFile(output, wrapped);
  printWarned(options, warnings, { output, size: wrapped.length, predicates }, () =>
    printable(`${output}: ${grouped(wrapped.length)} bytes; ${predicates.join(", ")}`),
  );
}
