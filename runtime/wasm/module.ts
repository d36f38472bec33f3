import type { Protocol } from "../protocol.js";
import type { Site } from "./site.js";

export const SECTION = {
  custom: 0,
  type: 1,
  import: 2,
  function: 3,
  table: 4,
  memory: 5,
  global: 6,
  export: 7,
  start: 8,
  element: 9,
  code: 10,
  data: 11,
  dataCount: 12,
} as const;

/** The order that sections must come in, by id. */
export const SECTION_ORDER: readonly number[] = [1, 2, 3, 4, 5, 6, 7, 8, 9, 12, 10, 11];

export const EXTERNAL = { function: 0, table: 1, memory: 2, global: 3 } as const;
export const PAGE_BYTES = 65_536;

export interface FunctionType {
  readonly params: readonly number[];
  readonly results: readonly number[];
}

export interface Global {
  readonly type: number;
  readonly mutable: boolean;
  readonly imported: boolean;
}

export interface Bounds {
  readonly min: number;
  readonly max: number | undefined;
  readonly imported: boolean;
}

export interface Import {
  readonly module: string;
  readonly name: string;
  readonly kind: number;
}

export interface Export {
  readonly kind: number;
  readonly index: number;
}

/** A section's content is `bytes[start..end]`. For a custom section, `payload` is where the name ends. */
export interface Section {
  readonly id: number;
  readonly start: number;
  readonly end: number;
  name?: string;
  payload?: number;
}

/** A function, or a loop, less the loops inside it: the stretch of code that one charge pays for. */
export interface Region {
  /** The price of its dearest path. */
  cost: number;
  /** Whether it, or a loop inside it, calls a function or a routine. */
  calls: boolean;
  readonly parent: Region | undefined;
}

export interface Body {
  readonly type: FunctionType;
  readonly start: number;
  /** The groups of local declarations lie at `bytes[localsStart..codeStart]`. */
  readonly localGroups: number;
  readonly localsStart: number;
  readonly codeStart: number;
  readonly end: number;
  /** Parameters and locals. */
  readonly variables: number;
  readonly entry: Region;
  /** Undefined if admission did not keep them. Metering then reads the function again. */
  readonly sites: readonly Site[] | undefined;
  /** Whether its traps and NaNs go through routines. */
  readonly long: boolean;
  readonly frameSlots: number;
  readonly complexity: number;
  /** The function's parameters, locals and greatest number of operands. */
  readonly slots: number;
  /** How much of it takes long to compile for its bytes: "Loading" in docs/spec/gas.md. */
  readonly dear: number;
  /** The calls, copies, fills and growths. */
  readonly calls: number;
  /** The function that each `call` names. */
  readonly callees: readonly number[];
  /** Whether it has a load, a store, a copy or a fill, or an indirect call, which may lead to one. */
  readonly usesMemory: boolean;
  /** About how many places of its machine code an engine may have to trace back to an instruction. */
  readonly positions: number;
  /** Whether it has a store in a loop, or more than a few. */
  readonly storesOften: boolean;
}

/** A valid module of admitted features, within its protocol's limits. */
export class Module {
  readonly sections: Section[] = [];
  readonly types: FunctionType[] = [];
  readonly imports: Import[] = [];
  /** Imported ones first. */
  readonly functions: FunctionType[] = [];
  readonly globals: Global[] = [];
  readonly exports = new Map<string, Export>();
  readonly bodies: Body[] = [];
  /** The function in each slot of the table that a segment with a constant offset fills. */
  readonly tableFunctions: (number | undefined)[] = [];
  /** Every function that an element segment names. */
  readonly tabled = new Set<number>();
  /** The globals that some instruction sets. */
  readonly setGlobals = new Set<number>();
  importedFunctions = 0;
  table: Bounds | undefined;
  memory: Bounds | undefined;
  start: number | undefined;
  /** How far the segments with constant offsets reach. */
  tableReach = 0;
  memoryReach = 0;
  /** Where the lowest data segment begins. */
  memoryFrom = 2 ** 32;
  elements = 0;
  dataSegments = 0;
  declaredDataSegments: number | undefined;
  complexity = 0;
  /** A count of the instructions read so far that become much code. */
  swelling = 0;
  keptSites = 0;
  /** Whether any function has a `memory.grow`. */
  grows = false;

  constructor(
    readonly bytes: Uint8Array,
    readonly protocol: Protocol,
  ) {}
}
