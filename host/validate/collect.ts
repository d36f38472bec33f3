import { quote } from "../../runtime/printable.js";
import type { Protocol } from "../../runtime/protocol.js";
import { parentOf, ROOT, sortByAddress } from "../address.js";
import type { Proposal } from "../proposal.js";
import type { Timestamp } from "../value/types.js";
import type { Candidate } from "./decode.js";
import { resolveEdits } from "./edits.js";
import { type Guard, readGuard, sharedGuard } from "./guard.js";
import type { Meter } from "./meter.js";
import { Rejection } from "./receipt.js";

/** Where, when and by which rules a transaction is judged. */
export interface BlockContext {
  readonly protocol: Protocol;
  readonly chainId: string;
  readonly height: number;
  readonly time: Timestamp;
}

export function checkIntents(
  { transaction, records }: Candidate,
  { chainId, height }: BlockContext,
  meter: Meter,
): void {
  const { expiryHorizon } = meter.protocol.transactionLimits;
  transaction.intents.forEach((intent, i) => {
    meter.charge(meter.prices.intent);
    if (intent.chainId !== chainId) {
      throw new Rejection(
        "wrong-chain",
        `intent ${i} is for the chain ${quote(intent.chainId)}, not ${quote(chainId)}`,
      );
    }
    if (intent.expiry < height) {
      throw new Rejection("expired", `intent ${i} expired at height ${intent.expiry}, and this is ${height}`);
    }
    if (intent.expiry - height > expiryHorizon) {
      throw new Rejection("expiry-too-far", `intent ${i} expires over ${expiryHorizon} blocks after height ${height}`);
    }
    if (meter.reads.has(records[i])) throw new Rejection("replayed", `intent ${i} is in this transaction twice`);
    if (meter.read(records[i])) throw new Rejection("replayed", `intent ${i} has been used already`);
    meter.charge(meter.prices.write + records[i].length * meter.prices.storedByte);
  });
}

/** Gives the proposals as trees see them, each edit being resolved into the state that it comes to. */
export function checkProposals(stated: readonly Proposal[], meter: Meter): readonly Proposal[] {
  let resolved: Proposal[] | undefined;
  for (let i = 0; i < stated.length; i++) {
    if (stated[i].change === "edit") {
      resolved ??= [...stated];
      resolved[i] = resolveEdits(stated[i], meter);
    }
    checkProposal((resolved ?? stated)[i], meter);
  }
  return resolved ?? stated;
}

function checkProposal({ address, change, state, predicates }: Proposal, meter: Meter): void {
  const stored = (change === "create" ? address.length : 0) + (state?.length ?? 0) + (predicates?.length ?? 0);
  meter.charge(meter.prices.write + stored * meter.prices.storedByte);
  const account = meter.read(address);
  if (change === "delete" && address === ROOT && meter.protocol.marksRoot) {
    const trigger = { kind: "guard", address } as const;
    throw new Rejection("guard-refused", "/ cannot be deleted, since it records the protocol", { trigger, calls: [] });
  }
  if (change !== "create") {
    if (!account) throw new Rejection("no-account", `${address} cannot be changed, since it does not exist`);
    // The diff holds the whole account, so the state that stays is held, hashed and stored again.
    if (change === "predicates") meter.charge(account.state.length * meter.prices.storedByte);
    return;
  }
  if (account) throw new Rejection("account-exists", `${address} cannot be created, since it exists`);
  const parent = parentOf(address);
  if (parent === undefined || meter.read(parent) === undefined) {
    throw new Rejection("no-parent", `${address} cannot be created until its parent exists`);
  }
}

/**
 * The guards of the changed accounts and of their ancestors, as they were before the transaction, sorted by address.
 * The root's runs even with no proposal: spending an intent writes a record, which a chain must be able to charge for.
 */
export function collectGuards(proposals: readonly Proposal[], meter: Meter): Guard[] {
  const walk = new GuardWalk(meter);
  if (proposals.length === 0) walk.reach(ROOT, false);
  for (let i = 0; i < proposals.length; i++) {
    for (let link = walk.reach(proposals[i].address, true); link; link = link.above) {
      if (link.changes.length === 0) link.changes = [i];
      else link.changes.push(i);
    }
  }
  return sortByAddress(walk.guards);
}

/** A guard, with the nearest one above it. */
interface Link extends Guard {
  changes: number[];
  above: Link | undefined;
}

const NO_CHANGES: number[] = [];

class GuardWalk {
  readonly guards: Link[] = [];
  private readonly reached = new Map<string, Link | undefined>();
  private size = 0;

  constructor(private readonly meter: Meter) {}

  /** The nearest guard at or above an address. */
  reach(address: string, changed: boolean): Link | undefined {
    const known = this.reached.get(address);
    if (known) return known;
    const account = this.meter.read(address);
    const own = account && this.read(address, account.predicates, changed);
    const parent = parentOf(address);
    const above = parent === undefined ? undefined : this.reach(parent, false);
    if (own) own.above = above;
    this.reached.set(address, own ?? above);
    return own ?? above;
  }

  private read(address: string, predicates: Uint8Array, changed: boolean): Link {
    const { protocol, prices } = this.meter;
    const { triggeredBytes } = protocol.transactionLimits;
    this.meter.charge(predicates.length * prices.guardByte);
    this.size += predicates.length;
    if (this.size > triggeredBytes) {
      const message = `the limit on triggeredBytes is ${triggeredBytes}, and the guard of ${address} passes it`;
      throw new Rejection("too-large", message);
    }
    const tree = changed ? readGuard(address, predicates, protocol) : sharedGuard(address, predicates, protocol);
    const link: Link = { address, tree, changes: NO_CHANGES, above: undefined };
    this.guards.push(link);
    return link;
  }
}
