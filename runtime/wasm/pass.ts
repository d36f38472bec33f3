import { PROTOCOLS, type Protocol } from "../protocol.js";
import { type Block, blockAt, type OpenRegion } from "./block.js";
import type { Cursor } from "./cursor.js";
import type { FunctionType, Module } from "./module.js";
import type { NaNs } from "./nans.js";
import { featureOf } from "./opcodes.js";
import { Operands } from "./operands.js";
import { erasesParams, paddingOf } from "./signatures.js";
import { type Site, Sites } from "./site.js";

export const FEW_STORES = 3;

/** The types of the current function's parameters and locals. Five bytes can declare thousands, so it is not rebuilt. */
export const variableTypes: Uint8Array = new Uint8Array(
  Math.max(...PROTOCOLS.map(({ moduleLimits }) => moduleLimits.parameters + moduleLimits.locals)),
);

/** What is known of a function, as far as it has been read. `Body` says what most of the counts mean. */
export class Pass {
  readonly prices: Protocol["instructionPrices"];
  readonly sites: Sites;
  readonly operands: Operands;
  /** The open blocks, with the function itself first. */
  readonly blocks: Block[];
  region: OpenRegion = { cost: 0, running: 0, depth: 0, calls: false, parent: undefined };
  /** The offset of the instruction that is being read. */
  start = 0;
  /** How many parameters are erased, and how far their padding moves the locals. */
  readonly erasedParams: number;
  readonly localShift: number;
  nans: NaNs | undefined;
  /** The last call, if nothing since can trap or branch. No one can then see `proviso.stack` before the next call. */
  lastCall: Site | undefined;

  readonly callees: number[] = [];
  usesMemory = false;
  instructions = 0;
  edges = 0;
  /** Values that come from memory, globals and calls. */
  fetched = 0;
  dear = 0;
  calls = 0;
  positions = 0;
  /** Counts the instructions that become much code: 1 for a check for NaN, and more for a saturating conversion. */
  swelling = 0;
  /** One in a loop counts as more than a few. */
  stores = 0;
  growths = 0;
  loops = 0;

  constructor(
    readonly cursor: Cursor,
    readonly module: Module,
    { params, results }: FunctionType,
    readonly variables: number,
    readonly everyTrap: boolean,
    siteRoom: number,
  ) {
    this.sites = new Sites(siteRoom);
    this.prices = module.protocol.instructionPrices;
    this.operands = new Operands(cursor, this.sites, module.protocol.moduleLimits.operands);
    this.blocks = [blockAt("block", { params: [], results }, this.region, this.operands)];
    this.erasedParams = erasesParams(params) ? params.length : 0;
    this.localShift = this.erasedParams > 0 ? paddingOf(params) : 0;
  }

  pay(price: number): void {
    const { region } = this;
    region.running += price;
    if (region.running > region.cost) region.cost = region.running;
  }

  /** Makes a site of the instruction that was just read. */
  mark(kind: Site["kind"], value = 0): Site {
    return this.sites.add(kind, this.start, this.cursor.at, value);
  }

  unknown(opcode: number): never {
    const feature = featureOf(opcode);
    return feature ? this.cursor.refuse(feature) : this.cursor.invalid(`0x${opcode.toString(16)} is no instruction`);
  }
}
