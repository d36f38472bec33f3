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

interface Stored {
  readonly sandbox: Sandbox;
  /** The arrays that were found to hold this module. A state's bytes never change, so each is compared once. */
  readonly holders: WeakSet<Uint8Array>;
}

const library = new BoundedCache<string, Stored>(64);
const deployed = new BoundedCache<string, Stored>(64 << 20);
const ENTRY_WEIGHT = 64 << 10;

/** Loads each piece of code once in a transaction, and charges as if nothing were cached. */
export class Loader {
  /** A sandbox, or why there is none. Embedded code is told apart by identity, so it is loaded once in each tree. */
  private readonly loaded = new Map<Code, Sandbox | string>();
  /** The modules last paid for, oldest first. Calls that take turns among them must not be able to force recompiling. */
  private kept: Map<Code, () => void> | undefined;

  constructor(private readonly meter: Meter) {}

  load(code: Code): Sandbox | string {
    let found = this.loaded.get(code);
    if (found === undefined) {
      found = typeof code === "string" ? this.stored(code) : this.paidFor(code, sandboxFor);
      this.loaded.set(code, found);
      if (found instanceof Sandbox && !(typeof code === "string" && code.startsWith(LIBRARY))) this.keep(code, found);
    } else this.kept?.get(code)?.();
    return found;
  }

  private keep(code: Code, sandbox: Sandbox): void {
    this.kept ??= new Map();
    if (this.kept.set(code, sandbox.hold()).size <= PROFILE.callLimits.keptModules) return;
    const [oldest] = this.kept.keys();
    this.kept.delete(oldest);
    this.loaded.delete(oldest);
  }

  private stored(address: string): Sandbox | string {
    const bytes = this.meter.read(address)?.state;
    if (bytes === undefined) return `there is no account ${address} to hold the code`;
    if (!address.startsWith(LIBRARY)) return this.paidFor(bytes, () => storedSandbox(deployed, address, bytes));
    const sandbox = storedSandbox(library, address, bytes);
    if (!(sandbox instanceof Sandbox)) return sandbox.message;
    sandbox.pin();
    return startFailure(sandbox.start()) ?? sandbox;
  }

  /** Each stage is paid for before it runs, but for the start function, whose budget is small. */
  private paidFor(bytes: Uint8Array, admit: typeof sandboxFor): Sandbox | string {
    const { meter } = this;
    meter.charge(PRICES.module + bytes.length * PRICES.byte);
    const sandbox = admit(bytes);
    if (!(sandbox instanceof Sandbox)) return sandbox.message;
    meter.charge(sandbox.structureGas);
    const started = sandbox.start();
    meter.charge(started.gasUsed);
    return startFailure(started) ?? sandbox;
  }
}

function storedSandbox(cache: typeof library, address: string, bytes: Uint8Array): ReturnType<typeof sandboxFor> {
  const known = cache.get(address);
  if (known?.holders.has(bytes)) return known.sandbox;
  if (known && sameBytes(known.sandbox.bytes, bytes)) {
    known.holders.add(bytes);
    return known.sandbox;
  }
  const sandbox = sandboxFor(bytes);
  if (sandbox instanceof Sandbox) {
    cache.set(address, { sandbox, holders: new WeakSet([bytes]) }, cache === library ? 1 : ENTRY_WEIGHT + bytes.length);
  }
  return sandbox;
}
