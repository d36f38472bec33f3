/*
 * A claim asks for part of a balance's gain. A call learns only whether the gain covers its own claim, so its verdict
 * depends on no other tree. The claims that a true tree rests on are kept, and are added up once every tree has run.
 */
import { equalBytes, toHex } from "../../runtime/bytes.js";
import type { Claimant, Guest } from "../../runtime/host-functions.js";
import type { Proposal } from "../proposal.js";
import { Reader } from "../value/reader.js";
import { EncodingError } from "../value/types.js";
import { withoutMark } from "../wire/mark.js";
import { partName } from "./edits.js";
import type { Meter } from "./meter.js";
import { Rejection, type Trigger, triggerName } from "./receipt.js";
import { lowerBound, type Resolved } from "./resolve.js";

export interface Claim {
  readonly trigger: Trigger;
  readonly address: string;
  /** The encoded keys that lead to the balance. */
  readonly path: readonly Uint8Array[];
  /** Undefined where the tree asks to be the only one with a claim on the account. */
  readonly amount: bigint | undefined;
  readonly gain: bigint;
}

const NO_PATH: readonly Uint8Array[] = [];

export class Claims implements Claimant {
  /** Those of the trees that have run, and of the running tree so far. */
  readonly made: Claim[] = [];
  private params: readonly Resolved[] = [];
  private trigger: Trigger = { kind: "intent", index: 0 };

  constructor(
    private readonly proposals: readonly Proposal[],
    /** It has read every proposal's account by now. */
    private readonly meter: Meter,
  ) {}

  /** Names the call that is about to run. */
  enter(params: readonly Resolved[], trigger: Trigger): void {
    this.params = params;
    this.trigger = trigger;
  }

  /** Forgets the claims from `start` up to `end`, since no verdict rests on them. */
  drop(start: number, end: number = this.made.length): void {
    if (end > start) this.made.splice(start, end - start);
  }

  claim(guest: Guest, index: number, encoded: Uint8Array, guard: Uint8Array): boolean {
    const { address, change, current, data, path = NO_PATH } = this.paramAt(guest, index);
    for (const key of path) guest.charge(key.length * this.meter.protocol.callPrices.viewByte);
    const amount = this.natural(encoded) ?? guest.fail("a claim's amount must be an integer from 0 up");
    if (change === undefined) return guest.fail("a claim needs a change to the account, and there is none");
    // Whoever writes an account's guard owns its balance.
    if (change === "predicates") return guest.fail("the proposal replaces the account's guard");
    if (change === "delete") return refuse(guest, "the account is deleted");
    const before = current === undefined ? 0n : this.natural(current);
    const after = data && this.natural(data);
    if (before === undefined || after === undefined) return guest.fail("a balance must be an integer from 0 up");
    if (guard.length > 0) {
      if (!equalBytes(this.guardAfter(address), guard)) return refuse(guest, "the account has another guard");
    } else if (change === "create") return refuse(guest, "the account is created, and the claim names no guard for it");
    const gain = after - before;
    if (gain < amount) return refuse(guest, gain < 0n ? `the balance falls by ${-gain}` : `the balance gains ${gain}`);
    if (amount > 0n) this.made.push({ trigger: this.trigger, address, path, amount, gain });
    return true;
  }

  claimAlone(guest: Guest, index: number): void {
    const { address } = this.paramAt(guest, index);
    this.made.push({ trigger: this.trigger, address, path: NO_PATH, amount: undefined, gain: 0n });
  }

  /** Rejects the transaction unless every gain covers the sum of the claims on it. */
  settle(): void {
    if (this.made.length < 2) return;
    const totals = new Map<string, { amount: bigint; count: number }>();
    const alone = new Map<string, Claim[]>();
    for (const claim of this.made) {
      const { address, path, amount } = claim;
      if (amount === undefined) {
        // Two trees are enough to tell, for any claim, whether another tree wants to be alone.
        const known = alone.get(address) ?? [];
        if (known.length < 2 && known[0]?.trigger !== claim.trigger) alone.set(address, [...known, claim]);
        continue;
      }
      const balance = path.length === 0 ? address : `${address} ${path.map((key) => toHex(key)).join("")}`;
      const total = totals.get(balance) ?? { amount: 0n, count: 0 };
      totals.set(balance, total);
      total.amount += amount;
      total.count++;
      if (total.amount > claim.gain) {
        const claims = `${total.count} claims on it come to ${total.amount}, with that of ${triggerName(claim.trigger)}`;
        throw new Rejection("overclaimed", `${partName(address, path)} gains ${claim.gain}, and ${claims}`);
      }
    }
    for (const { address, amount, trigger } of alone.size > 0 ? this.made : []) {
      const rival = amount !== undefined && alone.get(address)?.find((other) => other.trigger !== trigger);
      if (!rival) continue;
      const message = `${triggerName(rival.trigger)} needs the change to ${address} for itself`;
      throw new Rejection("overclaimed", `${message}, and ${triggerName(trigger)} claims part of it`);
    }
  }

  private paramAt(guest: Guest, index: number): Resolved & { readonly address: string } {
    const param: Resolved | undefined = this.params[index];
    const isProposal = param?.kind === "proposal" || (param?.kind === "field" && param.change !== undefined);
    if (!isProposal) guest.fail("a claim needs a param that is a proposal, or a field of one");
    return param as Resolved & { readonly address: string };
  }

  private guardAfter(address: string): Uint8Array {
    const created = this.proposals[lowerBound(this.proposals, address)].predicates;
    return created ?? withoutMark(this.meter.reads.get(address)?.predicates as Uint8Array);
  }

  private natural(bytes: Uint8Array): bigint | undefined {
    // No integer is this long, and a long string would take time to check.
    if (bytes.length > 64) return undefined;
    const reader = new Reader(bytes, false, this.meter.protocol);
    try {
      if (reader.next() !== "integer" || reader.at !== bytes.length) return undefined;
    } catch (error) {
      if (error instanceof EncodingError) return undefined;
      throw error;
    }
    const value = BigInt(reader.scalar as number | bigint);
    return value < 0n ? undefined : value;
  }
}

function refuse(guest: Guest, reason: string): false {
  guest.reason = reason;
  return false;
}
