import { AdmissionError, checkLimit } from "./admission-error.js";
import { isUtf8, utf8Text } from "./bytes.js";
import { parseUnmetered } from "./meter.js";
import { quote } from "./printable.js";
import { PROTOCOLS, type Protocol } from "./protocol.js";
import { I32 } from "./wasm/cursor.js";
import { EXTERNAL, type FunctionType, type Import, type Module, PAGE_BYTES } from "./wasm/module.js";

export const MANIFEST_SECTION = "proviso.manifest";
export const INTERFACE = "proviso:predicate@1.0.0";

/** How many `i32` parameters and results a function has. */
type Shape = readonly [params: number, results: number];

/** Where compilers of C, C++ and Rust put a program's constructors. */
export const INITIALIZE = "_initialize";

export interface Admitted {
  readonly module: Module;
  readonly manifest: string;
  readonly names: readonly string[];
}

/** Everything that can be checked of a predicate module without running it. Throws `AdmissionError`. */
export function admit(wasm: Uint8Array, protocol: Protocol): Admitted {
  const module = parseUnmetered(wasm, protocol);
  checkImports(module);
  checkExports(module);
  checkSegments(module);
  const manifest = readManifest(module);
  return { module, manifest, names: predicateNames(manifest, protocol) };
}

function checkShape({ params, results }: FunctionType, shape: Shape, what: string): void {
  const onlyI32 = [...params, ...results].every((type) => type === I32);
  if (!onlyI32 || params.length !== shape[0] || results.length !== shape[1]) {
    throw new AdmissionError("interface", `${what} must take ${shape[0]} i32 and return ${shape[1]}`);
  }
}

function shapeOf({ hostFunctions }: Protocol, { module, name, kind }: Import): Shape | undefined {
  const known = Object.hasOwn(hostFunctions, module) && Object.hasOwn(hostFunctions[module], name);
  return known && kind === EXTERNAL.function ? hostFunctions[module][name] : undefined;
}

function checkImports({ imports, functions, protocol }: Module): void {
  imports.forEach((entry, index) => {
    const shape = shapeOf(protocol, entry);
    if (!shape) throw new AdmissionError("interface", whyNotImported(entry, protocol));
    checkShape(functions[index], shape, `the import "${entry.name}"`);
  });
}

function whyNotImported(entry: Import, protocol: Protocol): string {
  const what = `the module imports ${quote(entry.name)} from ${quote(entry.module)}`;
  const other = PROTOCOLS.find((each) => shapeOf(each, entry));
  if (other) return `${what}, which needs protocol ${other.version}; this is protocol ${protocol.version}`;
  const lists = Object.entries(protocol.hostFunctions).map(
    ([module, functions]) => `${Object.keys(functions).join(", ")} from "${module}"`,
  );
  return `${what}; a predicate may import only the functions ${lists.join(", and ")}`;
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
  if (module.protocol.runsInitialize && module.exports.has(INITIALIZE)) {
    if (module.exports.get(INITIALIZE)?.kind !== EXTERNAL.function) {
      throw new AdmissionError("interface", `the export "${INITIALIZE}" must be a function`);
    }
    checkShape(module.functions[find(INITIALIZE, "function")], [0, 0], `the export "${INITIALIZE}"`);
  }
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

function predicateNames(manifest: string, protocol: Protocol): string[] {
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
    checkLimit(protocol, "predicates", names.add(name).size, "in the manifest");
  });
  return [...names];
}
