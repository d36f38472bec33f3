import { AdmissionError, checkLimit } from "./admission-error.js";
import { isUtf8, utf8Text } from "./bytes.js";
import { parseUnmetered } from "./meter.js";
import { quote } from "./printable.js";
import { I32 } from "./wasm/cursor.js";
import { EXTERNAL, type FunctionType, type Module, PAGE_BYTES } from "./wasm/module.js";

export const HOST_MODULE = "proviso:predicate/host@1.0.0";
export const MANIFEST_SECTION = "proviso.manifest";
export const INTERFACE = "proviso:predicate@1.0.0";

/** How many `i32` parameters and results a function has. */
type Shape = readonly [params: number, results: number];

const HOST_SHAPES = new Map<string, Shape>([
  ["transaction", [1, 0]],
  ["proposals", [3, 0]],
  ["verify-ed25519", [6, 1]],
  ["sha256", [3, 0]],
  ["log", [2, 0]],
  ["reason", [2, 0]],
  ["fail", [2, 0]],
]);

export const GUEST_EXPORTS = ["memory", "cabi_realloc", "evaluate"] as const;

export interface Admitted {
  readonly module: Module;
  readonly manifest: string;
  readonly names: readonly string[];
}

/** Everything that can be checked of a predicate module without running it. Throws `AdmissionError`. */
export function admit(wasm: Uint8Array): Admitted {
  const module = parseUnmetered(wasm);
  checkImports(module);
  checkExports(module);
  checkSegments(module);
  const manifest = readManifest(module);
  return { module, manifest, names: predicateNames(manifest) };
}

function checkShape({ params, results }: FunctionType, shape: Shape, what: string): void {
  const onlyI32 = [...params, ...results].every((type) => type === I32);
  if (!onlyI32 || params.length !== shape[0] || results.length !== shape[1]) {
    throw new AdmissionError("interface", `${what} must take ${shape[0]} i32 and return ${shape[1]}`);
  }
}

function checkImports({ imports, functions }: Module): void {
  imports.forEach(({ module, name, kind }, index) => {
    const shape = module === HOST_MODULE && kind === EXTERNAL.function ? HOST_SHAPES.get(name) : undefined;
    if (!shape) {
      throw new AdmissionError(
        "interface",
        `the module imports ${quote(name)} from ${quote(module)}; a predicate may import only the functions ` +
          `${[...HOST_SHAPES.keys()].join(", ")} from "${HOST_MODULE}"`,
      );
    }
    checkShape(functions[index], shape, `the import "${name}"`);
  });
}

function checkExports(module: Module): void {
  const find = (name: string, kind: keyof typeof EXTERNAL): number => {
    const found = module.exports.get(name);
    if (found?.kind === EXTERNAL[kind]) return found.index;
    throw new AdmissionError("interface", `the module does not export the ${kind} "${name}", as a predicate must`);
  };
  checkShape(module.functions[find("evaluate", "function")], [3, 1], 'the export "evaluate"');
  checkShape(module.functions[find("cabi_realloc", "function")], [4, 1], 'the export "cabi_realloc"');
  find("memory", "memory");
}

function checkSegments({ table, memory, tableReach, memoryReach }: Module): void {
  if (tableReach > (table?.min ?? 0)) throw new AdmissionError("start", "an element segment lies outside the table");
  if (memoryReach > (memory?.min ?? 0) * PAGE_BYTES) {
    throw new AdmissionError("start", "a data segment lies outside the memory");
  }
}

function readManifest({ bytes, sections }: Module): string {
  const found = sections.filter(({ name }) => name === MANIFEST_SECTION);
  if (found.length !== 1) {
    throw new AdmissionError("manifest", `the module has ${found.length} "${MANIFEST_SECTION}" sections, not one`);
  }
  const { payload = 0, end } = found[0];
  if (!isUtf8(bytes, payload, end)) throw new AdmissionError("manifest", "the manifest is not UTF-8");
  return utf8Text(bytes, payload, end);
}

function predicateNames(manifest: string): string[] {
  const lines = manifest.split("\n");
  if (lines[0] !== INTERFACE) {
    throw new AdmissionError("manifest", `the manifest is for ${quote(lines[0])}, and this host runs "${INTERFACE}"`);
  }
  const names = new Set<string>();
  lines.forEach((line, i) => {
    if (!line.startsWith("predicate ")) return;
    const name = /^predicate ([A-Za-z_]\w{0,63})\(/.exec(line)?.[1];
    if (name === undefined || names.has(name)) {
      throw new AdmissionError("manifest", `line ${i + 1} of the manifest has a bad or repeated name: ${quote(line)}`);
    }
    checkLimit("predicates", names.add(name).size, "in the manifest");
  });
  return [...names];
}
