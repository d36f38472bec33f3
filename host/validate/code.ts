import type { AdmissionError } from "../../runtime/admission-error.js";
import { sandboxFor } from "../../runtime/code-cache.js";
import { type Protocol, perProtocol } from "../../runtime/protocol.js";
import { Sandbox } from "../../runtime/sandbox.js";
import { PINNED } from "../address.js";
import { startFailure } from "../load.js";
import type { Account } from "../state.js";
import type { Code } from "../tree.js";
import { EncodingError } from "../value/types.js";
import { decodePins } from "../wire/pins.js";
import type { Meter } from "./meter.js";
import { StoredModule } from "./stored-module.js";

/** Loads each piece of code once in a transaction. What is not pinned is charged as if nothing were cached. */
export class Loader {
  /** A sandbox, or why there is none. Embedded code is told apart by identity, so it is loaded once in each tree. */
  private readonly loaded = new Map<Code, Sandbox | string>();
  /** The modules last paid for, oldest first. Calls that take turns among them must not be able to force recompiling. */
  private kept: Map<Code, () => void> | undefined;
  private keptPages = 0;
  private pins: readonly Uint8Array[] | undefined;

  constructor(private readonly meter: Meter) {}

  load(code: Code): Sandbox | string {
    let found = this.loaded.get(code);
    if (found === undefined) {
      found =
        typeof code === "string"
          ? this.stored(code)
          : this.paidFor(code, code.length, () => sandboxFor(code, this.meter.protocol));
      this.loaded.set(code, found);
    } else this.kept?.get(code)?.();
    return found;
  }

  private stored(address: string): Sandbox | string {
    const state = this.meter.read(address)?.state;
    if (state === undefined) return `there is no account ${address} to hold the code`;
    const module = StoredModule.at(address, state, this.meter.protocol);
    if (module.inLibrary) return free(module.sandbox());
    this.pins ??= pinsOf(this.meter.read(PINNED), this.meter.protocol);
    if (module.isAmong(this.pins)) return free(module.pinnedSandbox());
    return this.paidFor(address, state.length, () => module.sandbox());
  }

  /** Each stage is paid for before it runs, but for the start function, whose budget is small. */
  private paidFor(code: Code, size: number, admit: () => Sandbox | AdmissionError): Sandbox | string {
    const { meter } = this;
    const { loadPrices } = meter.protocol;
    meter.charge(loadPrices.module + size * loadPrices.byte);
    const sandbox = admit();
    if (!(sandbox instanceof Sandbox)) return sandbox.message;
    meter.charge(sandbox.structureGas);
    meter.charge(sandbox.start().gasUsed);
    return startFailure(sandbox) ?? this.keep(code, sandbox);
  }

  private keep(code: Code, sandbox: Sandbox): Sandbox {
    this.kept ??= new Map();
    this.kept.set(code, sandbox.hold());
    this.keptPages += sandbox.pages;
    const { keptModules, keptPages } = this.meter.protocol.callLimits;
    while (this.kept.size > keptModules || this.keptPages > keptPages) {
      const [oldest] = this.kept.keys();
      this.keptPages -= (this.loaded.get(oldest) as Sandbox).pages;
      this.kept.delete(oldest);
      this.loaded.delete(oldest);
    }
    return sandbox;
  }
}

function free(sandbox: Sandbox | AdmissionError): Sandbox | string {
  if (!(sandbox instanceof Sandbox)) return sandbox.message;
  sandbox.pin();
  return startFailure(sandbox) ?? sandbox;
}

const decodedOf = perProtocol(() => new WeakMap<Uint8Array, readonly Uint8Array[]>());

/** No transaction can write a list that does not decode. One from a genesis pins nothing. */
function pinsOf(account: Account | undefined, protocol: Protocol): readonly Uint8Array[] {
  if (account === undefined) return [];
  const decoded = decodedOf(protocol);
  let pins = decoded.get(account.state);
  if (pins === undefined) {
    try {
      pins = decodePins(account.state, protocol);
    } catch (error) {
      if (!(error instanceof EncodingError)) throw error;
      pins = [];
    }
    decoded.set(account.state, pins);
  }
  return pins;
}
