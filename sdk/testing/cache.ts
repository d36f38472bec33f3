// Compiling takes seconds, and test runners start a process for each file, so modules are kept on disk.
import { createHash, randomUUID } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { decodeText } from "../../client/text/encoding.js";
import type { BuildOptions } from "../build/options.js";
import { packageFile } from "../build/package-file.js";
import { checksOverflow } from "../build/project-settings.js";
import { isFile } from "../build/sources.js";

interface Entry {
  /** Each file that was read, and the hash of its text. */
  inputs: [string, string][];
  absent: string[];
  wasm: string;
}

const hash = (text: string): string => createHash("sha256").update(text).digest("hex");

/** The text of all that decides a module's bytes, but for its sources. package.json pins AssemblyScript. */
function toolchain(): string[] {
  const code = ["dist/sdk/build", "dist/client/manifest"].flatMap((folder) =>
    readdirSync(packageFile(folder)).map((file) => `${folder}/${file}`),
  );
  return [...code, "asconfig.json", "package.json"].map((file) => readFileSync(packageFile(file), "utf8"));
}

/** In the nearest node_modules, as is the custom. Without one, nothing is kept. */
function cacheFolder(): string | undefined {
  for (let folder = process.cwd(); ; folder = dirname(folder)) {
    if (existsSync(join(folder, "node_modules"))) return join(folder, "node_modules", ".cache", "proviso");
    if (folder === dirname(folder)) return undefined;
  }
}

function recall(place: string): Uint8Array | undefined {
  try {
    const { inputs, absent, wasm }: Entry = JSON.parse(readFileSync(place, "utf8"));
    const fresh = inputs.every(([file, known]) => hash(decodeText(readFileSync(file))) === known);
    return fresh && !absent.some(isFile) ? new Uint8Array(Buffer.from(wasm, "base64")) : undefined;
  } catch {
    return undefined;
  }
}

function keep(place: string, entry: Entry): void {
  const draft = `${place}.${randomUUID()}`;
  try {
    mkdirSync(dirname(place), { recursive: true });
    writeFileSync(draft, JSON.stringify(entry));
    renameSync(draft, place);
  } catch {
    // A read-only project is merely slower to test.
  }
}

/** The bytes that `build` gives. The compiler is not even loaded while the file and its imports are unchanged. */
export async function cachedBuild(file: string, options: BuildOptions): Promise<Uint8Array> {
  const settings = {
    names: options.names ?? false,
    source: options.source,
    overflowChecks: checksOverflow(file, options),
  };
  const folder = cacheFolder();
  const place = folder && join(folder, `${hash(JSON.stringify([resolve(file), settings, toolchain()]))}.json`);
  const known = place && recall(place);
  if (known) return known;
  const { compile } = await import("../build/compile.js");
  const { wasm, sources } = compile(file, settings);
  const read = [...sources.files.values()].filter((input) => settings.source === undefined || input !== sources.entry);
  const inputs = read.map(({ file, text }): [string, string] => [file, hash(text)]);
  if (place) keep(place, { inputs, absent: sources.absent, wasm: Buffer.from(wasm).toString("base64") });
  return wasm;
}
