import { keccak256, recoverSecp256k1, sha256, verifyEd25519, verifyP256 } from "#platform";
import type { Protocol } from "./protocol.js";

const LOG_LINES = 256;
const NO_KEY = new Uint8Array();

/** What a call may learn of its transaction, as the MessagePack of docs/spec/guest-interface.md. */
export interface Context {
  transaction(): Uint8Array;
  proposals(address: string): Uint8Array;
  /** A direct call has none. */
  readonly claimant?: Claimant;
}

/** Takes a call's claims on the balances that its params name: "Claims" in docs/spec/validation.md. */
export interface Claimant {
  claim(guest: Guest, param: number, amount: Uint8Array, guard: Uint8Array): boolean;
  claimAlone(guest: Guest, param: number): void;
}

/** A running call, as its host functions see it. Any method may end the call by throwing. */
export interface Guest {
  reason: string | undefined;
  logs: string[] | undefined;
  /** Starts a host call, and gives the context. */
  enter(): Context;
  charge(gas: number): void;
  /** A range of the guest's memory, charged for. It is good until the guest next runs. */
  read(pointer: number, length: number): Uint8Array;
  /** The same, as text. All of it is charged for, but only the protocol's `textBytes` are kept. */
  readText(pointer: number, length: number): string;
  /** Returns a list to the guest, through the pair of words at `out`. Each byte may cost a surcharge. */
  give(bytes: Uint8Array, out: number, surcharge?: number): void;
  fail(reason: string): never;
}

export function hostFunctions(guest: Guest, protocol: Protocol): WebAssembly.Imports {
  const { callPrices: prices, cryptoPrices } = protocol;
  const claimant = (): Claimant => {
    const found = guest.enter().claimant;
    guest.charge(prices.claim);
    return found ?? guest.fail("a claim needs a transaction");
  };
  const functions = {
    transaction(out: number): void {
      guest.give(guest.enter().transaction(), out, prices.viewByte);
    },
    proposals(address: number, length: number, out: number): void {
      guest.give(guest.enter().proposals(guest.readText(address, length)), out, prices.viewByte);
    },
    "verify-ed25519"(key: number, keySize: number, message: number, size: number, at: number, length: number): number {
      guest.enter();
      guest.charge(prices.verify + (size >>> 0) * prices.verifyByte);
      return verifyEd25519(guest.read(key, keySize), guest.read(message, size), guest.read(at, length)) ? 1 : 0;
    },
    sha256(data: number, length: number, out: number): void {
      guest.enter();
      guest.charge(prices.sha256 + (length >>> 0) * prices.sha256Byte);
      guest.give(sha256(guest.read(data, length)), out);
    },
    log(pointer: number, length: number): void {
      guest.enter();
      const line = guest.readText(pointer, length);
      guest.logs ??= [];
      if (guest.logs.length < LOG_LINES) guest.logs.push(line);
    },
    reason(pointer: number, length: number): void {
      guest.enter();
      guest.reason = guest.readText(pointer, length);
    },
    fail(pointer: number, length: number): void {
      guest.enter();
      guest.fail(guest.readText(pointer, length));
    },
    claim(param: number, amount: number, amountSize: number, guard: number, guardSize: number): number {
      return claimant().claim(guest, param >>> 0, guest.read(amount, amountSize), guest.read(guard, guardSize)) ? 1 : 0;
    },
    "claim-alone"(param: number): void {
      claimant().claimAlone(guest, param >>> 0);
    },
    keccak256(data: number, length: number, out: number): void {
      guest.enter();
      guest.charge(cryptoPrices.keccak256 + (length >>> 0) * cryptoPrices.keccak256Byte);
      guest.give(keccak256(guest.read(data, length)), out);
    },
    "recover-secp256k1"(hash: number, hashSize: number, at: number, length: number, out: number): void {
      guest.enter();
      guest.charge(cryptoPrices.recoverSecp256k1);
      guest.give(recoverSecp256k1(guest.read(hash, hashSize), guest.read(at, length)) ?? NO_KEY, out);
    },
    "verify-p256"(key: number, keySize: number, message: number, size: number, at: number, length: number): number {
      guest.enter();
      guest.charge(cryptoPrices.verifyP256 + (size >>> 0) * cryptoPrices.verifyP256Byte);
      return verifyP256(guest.read(key, keySize), guest.read(message, size), guest.read(at, length)) ? 1 : 0;
    },
  };
  // Admission has held the module to the functions that its protocol lists.
  return Object.fromEntries(Object.keys(protocol.hostFunctions).map((module) => [module, functions]));
}
