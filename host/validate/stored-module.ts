/* From the bytes in an account to their sandbox, with as little hashing and compiling as may be. Gas sees none of it. */
import { sameBytes, sha256 } from "#platform";
import type { AdmissionError } from "../../runtime/admission-error.js";
import { BoundedCache } from "../../runtime/bounded-cache.js";
import { copyBytes, equalBytes, toHex } from "../../runtime/bytes.js";
import { sandboxFor, tryToAdmit } from "../../runtime/code-cache.js";
import { type Protocol, perProtocol } from "../../runtime/protocol.js";
import type { Sandbox } from "../../runtime/sandbox.js";
import { LIBRARY } from "../address.js";

const ENTRY_WEIGHT = 64 << 10;
const cachesOf = perProtocol(({ transactionLimits }) => ({
  library: new BoundedCache<string, StoredModule>(64),
  deployed: new BoundedCache<string, StoredModule>(64 << 20),
  /** By hash. Nothing else holds these sandboxes, so one that is no longer pinned goes when it is evicted. */
  pinned: new BoundedCache<string, Sandbox | AdmissionError>(2 * transactionLimits.pinnedModules),
}));

export class StoredModule {
  private readonly bytes: Uint8Array;
  /** The arrays that were found to hold this module. A state's bytes never change, so each is compared once. */
  private readonly holders = new WeakSet<Uint8Array>();
  private digest: Uint8Array | undefined;
  /** The list of pins that last held its hash. */
  private pinnedBy: readonly Uint8Array[] | undefined;
  private key: string | undefined;
  private shared: Sandbox | AdmissionError | undefined;

  private constructor(
    state: Uint8Array,
    readonly inLibrary: boolean,
    private readonly protocol: Protocol,
  ) {
    this.bytes = copyBytes(state);
  }

  static at(address: string, state: Uint8Array, protocol: Protocol): StoredModule {
    const { library, deployed } = cachesOf(protocol);
    const cache = address.startsWith(LIBRARY) ? library : deployed;
    let found = cache.get(address);
    if (found?.holders.has(state)) return found;
    if (found === undefined || !sameBytes(found.bytes, state)) {
      found = new StoredModule(state, cache === library, protocol);
      cache.set(address, found, cache === library ? 1 : ENTRY_WEIGHT + 2 * state.length);
    }
    found.holders.add(state);
    return found;
  }

  isAmong(pins: readonly Uint8Array[]): boolean {
    if (pins !== this.pinnedBy && pins.some((hash) => equalBytes(hash, this.hash))) this.pinnedBy = pins;
    return pins === this.pinnedBy;
  }

  private get hash(): Uint8Array {
    this.digest ??= sha256(this.bytes);
    return this.digest;
  }

  sandbox(): Sandbox | AdmissionError {
    this.shared ??= sandboxFor(this.bytes, this.protocol);
    return this.shared;
  }

  /** A sandbox that no flood of other modules evicts. */
  pinnedSandbox(): Sandbox | AdmissionError {
    this.key ??= toHex(this.hash);
    const { pinned } = cachesOf(this.protocol);
    let found = pinned.get(this.key);
    if (found === undefined) {
      found = tryToAdmit(this.bytes, this.protocol);
      pinned.set(this.key, found);
    }
    return found;
  }
}
