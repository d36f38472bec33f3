import { sameBytes } from "#platform";
import { BoundedCache } from "../../runtime/bounded-cache.js";
import { sandboxFor } from "../../runtime/code-cache.js";
import { PROFILE } from "../../runtime/profile.js";
import { Sandbox } from "../../runtime/sandbox.js";
import { LIBRARY } from "../address.js";
import { startFailure } from "../load.js";
import type { Code } from "../tree.js";
import type { Meter } from "./meter.js";

const PRICES = PROFILE.loadPrices;
const pinned = new BoundedCache<string, Sandbox>(64);

/** Loads each piece of code once in a transaction, and charges as if nothing were cached. */
export class Loader {
  /** A sandbox, or why there is none. Embedded code is told apart by identity, so it is loaded once in each tree. */
  private readonly loaded = new Map<Code, Sandbox | string>();

  constructor(private readonly meter: Meter) {}

  load(code: Code): Sandbox | string {
    let found = this.loaded.get(code);
    if (found === undefined) {
      found = typeof code === "string" ? this.stored(code) : admitted(code, (gas) => this.meter.charge(gas));
      this.loaded.set(code, found);
    }
    return found;
  }

  private stored(address: string): Sandbox | string {
    const bytes = this.meter.read(address)?.state;
    if (bytes === undefined) return `there is no account ${address} to hold the code`;
    if (!address.startsWith(LIBRARY)) return admitted(bytes, (gas) => this.meter.charge(gas));
    const known = pinned.get(address);
    if (known && sameBytes(known.bytes, bytes)) return known;
    const found = admitted(bytes, () => {});
    if (found instanceof Sandbox) {
      found.pin();
      pinned.set(address, found);
    }
    return found;
  }
}

/** Each stage is paid for before it runs, but for the start function, whose budget is small. */
function admitted(bytes: Uint8Array, charge: (gas: number) => void): Sandbox | string {
  charge(PRICES.module + bytes.length * PRICES.byte);
  const sandbox = sandboxFor(bytes);
  if (!(sandbox instanceof Sandbox)) return sandbox.message;
  charge(sandbox.structureGas);
  const started = sandbox.start();
  charge(started.gasUsed);
  return startFailure(started) ?? sandbox;
}
