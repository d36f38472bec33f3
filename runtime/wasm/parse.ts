import { AdmissionError, checkLimit } from "../admission-error.js";
import { quote } from "../printable.js";
import type { Protocol } from "../protocol.js";
import { readBody } from "./body.js";
import { Cursor, F32, F64, I32, I64 } from "./cursor.js";
import { type Bounds, EXTERNAL, Module, SECTION, SECTION_ORDER, type Section } from "./module.js";
import { FUNCTION_FORM, GC_FORMS, Op, RefusedType } from "./op.js";

const MAGIC = [0x00, 0x61, 0x73, 0x6d];
const SECTION_NAMES = Object.keys(SECTION);
/** Tags come with exceptions. They are the last kind of section, and of import or export. */
const TAG_SECTION = 13;
const TAG_KIND = 4;
const TABLE_WITH_INITIALIZER = 0x40;

/**
 * Reads and fully validates a module. No engine has a say, so every machine refuses the same modules, and nothing
 * invalid can become valid through what metering adds.
 */
export function parse(bytes: Uint8Array, protocol: Protocol): Module {
  checkLimit(protocol, "moduleBytes", bytes.length, "in the module");
  const cursor = new Cursor(bytes, 0, bytes.length, "the module", protocol);
  readHeader(cursor);
  const module = new Module(bytes, protocol);
  let last = -1;
  let codeBytes = 0;
  let customSections = 0;
  while (cursor.at < cursor.end) {
    const id = cursor.byte();
    if (id === TAG_SECTION) cursor.refuse("exceptions");
    if (id > TAG_SECTION) cursor.invalid(`there is no section ${id}`);
    const content = cursor.range(`the ${SECTION_NAMES[id]} section`);
    const section: Section = { id, start: content.at, end: content.end };
    module.sections.push(section);
    if (id === SECTION.custom) {
      cursor.limit("customSections", ++customSections);
      section.name = content.name();
      section.payload = content.at;
      continue;
    }
    if (SECTION_ORDER.indexOf(id) <= last) content.invalid("a section is repeated or out of order");
    last = SECTION_ORDER.indexOf(id);
    codeBytes = content.limit("codeBytes", codeBytes + section.end - section.start);
    READERS[id](content, module);
    content.finish();
  }
  if (module.bodies.length !== module.functions.length - module.importedFunctions) cursor.invalid("code is missing");
  if ((module.declaredDataSegments ?? module.dataSegments) !== module.dataSegments) {
    cursor.invalid("the data count is wrong");
  }
  return module;
}

function readHeader(cursor: Cursor): void {
  if (MAGIC.some((byte, i) => cursor.bytes[i] !== byte)) {
    throw new AdmissionError("invalid", "not a WebAssembly module: it does not start with the bytes 00 61 73 6d");
  }
  cursor.skip(4);
  const version = cursor.byte() | (cursor.byte() << 8);
  const layer = cursor.byte() | (cursor.byte() << 8);
  if (layer === 1) cursor.refuse("component-model");
  if (version !== 1 || layer !== 0) cursor.invalid("the version is not 1");
}

function repeat(count: number, read: () => void): void {
  for (let i = 0; i < count; i++) read();
}

function readTypes(cursor: Cursor, module: Module): void {
  const list = (limit: "parameters" | "results"): number[] => {
    const types: number[] = [];
    for (let left = cursor.limit(limit, cursor.u32()); left > 0; left--) types.push(cursor.valueType());
    return types;
  };
  repeat(cursor.limit("types", cursor.u32()), () => {
    const form = cursor.byte();
    if (GC_FORMS.includes(form)) cursor.refuse("gc");
    if (form !== FUNCTION_FORM) cursor.invalid("a type is not a function type");
    const params = list("parameters");
    const results = list("results");
    // One array for both lets a block of this type end without comparing them: operands.ts.
    const same = params.length === results.length && params.every((type, i) => type === results[i]);
    module.types.push({ params, results: same ? params : results });
  });
}

function readImports(cursor: Cursor, module: Module): void {
  repeat(cursor.limit("imports", cursor.u32()), () => {
    const entry = { module: cursor.name(), name: cursor.name(), kind: readKind(cursor) };
    module.imports.push(entry);
    if (entry.kind === EXTERNAL.function) readFunction(cursor, module);
    else if (entry.kind === EXTERNAL.table) readTable(cursor, module, true);
    else if (entry.kind === EXTERNAL.memory) readMemory(cursor, module, true);
    else readGlobal(cursor, module, true);
  });
  module.importedFunctions = module.functions.length;
}

function readKind(cursor: Cursor): number {
  const kind = cursor.byte();
  if (kind === TAG_KIND) cursor.refuse("exceptions");
  if (kind > TAG_KIND) cursor.invalid(`${kind} is not a kind of import or export`);
  return kind;
}

function readFunction(cursor: Cursor, module: Module): void {
  module.functions.push(module.types[cursor.index(module.types.length, "type")]);
}

function readBounds(cursor: Cursor, imported: boolean): Bounds {
  const flags = cursor.byte();
  if (flags > 15) cursor.invalid("the flags of a memory or table are unknown");
  if (flags & 2) cursor.refuse("threads");
  if (flags & 4) cursor.refuse("memory64");
  if (flags & 8) cursor.refuse("custom-page-sizes");
  const min = cursor.u32();
  const max = flags & 1 ? cursor.u32() : undefined;
  if (max !== undefined && max < min) cursor.invalid("a maximum is below its minimum");
  return { min, max, imported };
}

function readTable(cursor: Cursor, module: Module, imported: boolean): void {
  const type = cursor.byte();
  if (type === TABLE_WITH_INITIALIZER) cursor.refuse("function-references");
  if (type !== RefusedType.FuncRef) cursor.refuseReference(type);
  if (module.table) cursor.refuse("reference-types");
  module.table = readBounds(cursor, imported);
  cursor.limit("tableSize", module.table.min);
}

function readMemory(cursor: Cursor, module: Module, imported: boolean): void {
  if (module.memory) cursor.refuse("multi-memory");
  module.memory = readBounds(cursor, imported);
  if ((module.memory.max ?? 0) > 65_536) cursor.invalid("a memory's maximum is over 4 GiB");
  cursor.limit("memoryPages", module.memory.min);
}

function readGlobal(cursor: Cursor, module: Module, imported: boolean): void {
  const type = cursor.valueType();
  const mutable = cursor.byte();
  if (mutable > 1) cursor.invalid("a global is neither mutable nor constant");
  if (!imported) readConstant(cursor, module, type);
  module.globals.push({ type, mutable: mutable === 1, imported });
}

/** Checks a constant expression, and gives its value if it is an `i32.const`, else 0. */
function readConstant(cursor: Cursor, module: Module, expected: number): number {
  const opcode = cursor.byte();
  let value = 0;
  let type: number;
  if (opcode === Op.I32Const) {
    type = I32;
    value = cursor.signed(32) >>> 0;
  } else if (opcode === Op.I64Const) {
    type = I64;
    cursor.signed(64);
  } else if (opcode === Op.F32Const || opcode === Op.F64Const) {
    type = opcode === Op.F32Const ? F32 : F64;
    cursor.skip(type === F32 ? 4 : 8);
  } else if (opcode === Op.GlobalGet) {
    const global = module.globals[cursor.index(module.globals.length, "global")];
    if (!global.imported || global.mutable) cursor.invalid("a constant reads a global that is no imported constant");
    type = global.type;
  } else if (opcode === Op.RefNull || opcode === Op.RefFunc) cursor.refuse("reference-types");
  else cursor.invalid("an expression is not constant");
  const next = cursor.byte();
  if (next === Op.I32Const || next === Op.I64Const || next === Op.GlobalGet) cursor.refuse("extended-const");
  if (next !== Op.End) cursor.invalid("an expression is not constant");
  if (type !== expected) cursor.invalid("a constant has the wrong type");
  return value;
}

function readExports(cursor: Cursor, module: Module): void {
  const counts = [module.functions.length, module.table ? 1 : 0, module.memory ? 1 : 0, module.globals.length];
  repeat(cursor.limit("exports", cursor.u32()), () => {
    const name = cursor.name();
    const kind = readKind(cursor);
    if (module.exports.has(name)) cursor.invalid(`${quote(name)} is exported twice`);
    module.exports.set(name, { kind, index: cursor.index(counts[kind], Object.keys(EXTERNAL)[kind]) });
  });
}

function readStart(cursor: Cursor, module: Module): void {
  module.start = cursor.index(module.functions.length, "function");
  const { params, results } = module.functions[module.start];
  if (params.length + results.length > 0) cursor.invalid("the start function takes or returns values");
}

/** Reads the head of an active segment. Gives its offset, and whether it named its table or memory. */
function readSegment(cursor: Cursor, module: Module, what: "table" | "memory"): [offset: number, named: boolean] {
  const flags = cursor.u32();
  if (flags === 1) cursor.refuse("bulk-memory");
  if (flags > 2 && flags < 8 && what === "table") cursor.refuse("reference-types");
  if (flags > 2) cursor.invalid("a segment's flags are unknown");
  if ((flags === 2 && cursor.u32() !== 0) || !module[what]) cursor.invalid(`a segment's ${what} does not exist`);
  return [readConstant(cursor, module, I32), flags === 2];
}

function readElements(cursor: Cursor, module: Module): void {
  repeat(cursor.limit("elementSegments", cursor.u32()), () => {
    const [offset, named] = readSegment(cursor, module, "table");
    if (named && cursor.byte() !== 0) cursor.invalid("a segment does not hold functions");
    const count = cursor.limit("tableSize", cursor.u32());
    const size = module.table?.min ?? 0;
    for (let slot = offset; slot < offset + count; slot++) {
      const index = cursor.index(module.functions.length, "function");
      module.tabled.add(index);
      if (slot < size) module.tableFunctions[slot] = index;
    }
    module.elements += count;
    module.tableReach = Math.max(module.tableReach, offset + count);
  });
}

function readData(cursor: Cursor, module: Module): void {
  module.dataSegments = cursor.limit("dataSegments", cursor.u32());
  repeat(module.dataSegments, () => {
    const [offset] = readSegment(cursor, module, "memory");
    const size = cursor.u32();
    cursor.skip(size);
    module.memoryFrom = Math.min(module.memoryFrom, offset);
    module.memoryReach = Math.max(module.memoryReach, offset + size);
  });
}

function readCode(cursor: Cursor, module: Module): void {
  const { functions, importedFunctions } = module;
  if (cursor.u32() !== functions.length - importedFunctions) cursor.invalid("functions and bodies differ in number");
  for (let index = importedFunctions; index < functions.length; index++) {
    const body = readBody(cursor.range(`function ${index}`), module, functions[index]);
    module.bodies.push(body);
    module.complexity = cursor.limit("moduleComplexity", module.complexity + body.complexity);
  }
}

const READERS: Record<number, (cursor: Cursor, module: Module) => void> = {
  [SECTION.type]: readTypes,
  [SECTION.import]: readImports,
  [SECTION.function]: (c, module) => repeat(c.limit("functions", c.u32()), () => readFunction(c, module)),
  [SECTION.table]: (c, module) => repeat(c.u32(), () => readTable(c, module, false)),
  [SECTION.memory]: (c, module) => repeat(c.u32(), () => readMemory(c, module, false)),
  [SECTION.global]: (c, module) => repeat(c.limit("globals", c.u32()), () => readGlobal(c, module, false)),
  [SECTION.export]: readExports,
  [SECTION.start]: readStart,
  [SECTION.element]: readElements,
  [SECTION.code]: readCode,
  [SECTION.data]: readData,
  [SECTION.dataCount]: (c, module) => {
    module.declaredDataSegments = c.u32();
  },
};
