import type { Upgrades } from "../chain/upgrade.js";
import type { ValidatorOptions } from "../validator.js";
import type { CheckLimits } from "./checks.js";
import type { Genesis } from "./genesis.js";
import type { Log } from "./log.js";

export interface SnapshotOptions {
  /** Where they are kept. Those that it holds are offered to peers. */
  readonly folder: string;
  /** One is taken at each height that is a multiple of this: none unless given. */
  readonly interval?: number;
  /** How many stay: 2 unless given. */
  readonly keep?: number;
}

/** The block gas limit is no option: it is `max_gas` of CometBFT's genesis. */
export interface ApplicationOptions extends Omit<ValidatorOptions, "blockGasLimit">, CheckLimits {
  /** The first accounts, or a function that reads them from the `app_state` of CometBFT's genesis. */
  readonly genesis: Genesis;
  /** As for a `Chain`: by protocol, the height of the first block that follows it. */
  readonly upgrades?: Upgrades;
  /** The last block: the node stops once it has committed it. */
  readonly haltHeight?: number;
  /** How many of the latest blocks CometBFT must keep, at least 2: all unless given. */
  readonly keepBlocks?: number;
  readonly snapshots?: SnapshotOptions;
  /** For state sync, which does not bring `max_gas`: the block gas limit that a snapshot must have, if not the default. */
  readonly maxGas?: number;
  readonly log?: Log;
}

/** An option's value, or infinity without one. */
export function atLeast(least: number, value: number | undefined, name: string): number {
  if (value === undefined) return Number.POSITIVE_INFINITY;
  if (Number.isSafeInteger(value) && value >= least) return value;
  throw new TypeError(`${name} must be a whole number from ${least}, not ${value}`);
}
