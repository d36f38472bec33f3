/*
 * Which integers are money, judged by the honest transaction. Integers of one asset stand at the same path in the
 * accounts below one token, or side by side in one map whose sum stayed the same.
 */
import { isAtOrBelow, parentOf, ROOT } from "../../host/address.js";
import { addressOf, containerOf, type Place } from "./parts.js";

/** What the honest transaction did to the integers of one asset. */
export interface Flow {
  readonly gained: bigint;
  readonly lost: bigint;
}

const STILL: Flow = { gained: 0n, lost: 0n };

export class Assets {
  /** The accounts, and the maps, below which the honest transaction moved amounts and kept their sum. */
  private readonly closed = new Set<Place>();
  private readonly flows: Map<string, Flow>;

  private readonly tokens: Set<string>;

  constructor(deltas: ReadonlyMap<Place, bigint>) {
    const inMaps = flowsBy(deltas, (place) => [containerOf(place) ?? []].flat());
    const below = flowsBy(deltas, (place) => ancestorsOf(addressOf(place)).map((token) => token + suffixOf(place)));
    for (const [container, flow] of inMaps) if (isClosed(flow)) this.closed.add(`in ${container}`);
    for (const [asset, flow] of below) if (isClosed(flow) && addressOf(asset) !== ROOT) this.closed.add(asset);
    this.flows = flowsBy(deltas, (place) => [this.of(place)]);
    this.tokens = new Set([...this.flows.keys()].flatMap((asset) => (isInMap(asset) ? [] : this.tokenOf(asset))));
  }

  /** A name for the asset that an integer at this place would be. */
  of(place: Place): string {
    const inMap = `in ${containerOf(place)}`;
    if (this.closed.has(inMap)) return inMap;
    const assets = ancestorsOf(addressOf(place)).map((token) => token + suffixOf(place));
    return assets.find((asset) => this.closed.has(asset)) ?? assets[0] ?? "";
  }

  /** The account that an asset lies in or below. */
  tokenOf(asset: string): string {
    return addressOf(isInMap(asset) ? asset.slice("in ".length) : asset) || ROOT;
  }

  isToken(address: string): boolean {
    return this.tokens.has(address);
  }

  /** Whether it is the whole state of a token, and so its record of the sum below it. */
  isSupply(place: Place): boolean {
    return containerOf(place) === undefined && this.isToken(place);
  }

  flow(asset: string): Flow {
    return this.flows.get(asset) ?? STILL;
  }

  /** Whether the honest transaction paid some of it from one place to another. */
  isPaid(asset: string): boolean {
    return this.flow(asset).gained > 0n && this.flow(asset).lost > 0n;
  }

  /** Whether more is plainly better for the account's owner: a whole state, or a field that payments move. */
  isBalance(place: Place): boolean {
    return containerOf(place) === undefined || this.isPaid(this.of(place));
  }

  sums(deltas: ReadonlyMap<Place, bigint>): Map<string, Flow> {
    return flowsBy(deltas, (place) => [this.of(place)]);
  }
}

export function isInMap(asset: string): boolean {
  return asset.startsWith("in ");
}

export function isAbove(owner: string | number, place: Place): boolean {
  return typeof owner === "string" && isAtOrBelow(addressOf(place), owner);
}

/** Nearest first. */
export function ancestorsOf(address: string): string[] {
  const parent = parentOf(address);
  return parent === undefined ? [] : [parent, ...ancestorsOf(parent)];
}

function suffixOf(place: Place): string {
  return place.slice(addressOf(place).length);
}

function isClosed({ gained, lost }: Flow): boolean {
  return gained > 0n && gained === lost;
}

function flowsBy(deltas: ReadonlyMap<Place, bigint>, groupsOf: (place: Place) => string[]): Map<string, Flow> {
  const flows = new Map<string, Flow>();
  for (const [place, delta] of deltas) {
    for (const group of groupsOf(place)) {
      const { gained, lost } = flows.get(group) ?? STILL;
      flows.set(group, delta > 0n ? { gained: gained + delta, lost } : { gained, lost: lost - delta });
    }
  }
  return flows;
}
