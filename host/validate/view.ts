/* What a guest sees of a transaction, in the MessagePack of docs/spec/guest-interface.md. */
import type { Context } from "../../runtime/host-functions.js";
import { isAddress, isAtOrBelow, ROOT } from "../address.js";
import { PARAM_KINDS } from "../param.js";
import { CHANGES, type Proposal } from "../proposal.js";
import { Writer, written } from "../value/writer.js";
import type { Decoded } from "../wire/transaction.js";
import { Claims } from "./claims.js";
import type { Meter } from "./meter.js";
import type { Trigger } from "./receipt.js";
import { lowerBound, type Resolved } from "./resolve.js";
import type { Signers } from "./signers.js";

const [NIL, ARRAY] = [0xc0, 0x90];

export function writeCall(writer: Writer, params: readonly Resolved[], trigger: Trigger, signers: Signers): void {
  writer.byte(ARRAY | 2);
  writer.array(params.length);
  for (let i = 0; i < params.length; i++) {
    const { kind, data, address, change, current, rivals } = params[i];
    writer.short(((ARRAY | 6) << 8) | PARAM_KINDS.indexOf(kind));
    writer.optionalBinary(data);
    if (address === undefined) writer.nil();
    else writeAddress(writer, address);
    writer.byte(change === undefined ? NIL : CHANGES.indexOf(change));
    writer.optionalBinary(current);
    if (rivals < 0x80) writer.byte(rivals);
    else writer.integer(rivals);
  }
  writer.short(((ARRAY | 3) << 8) | (trigger.kind === "intent" ? 0 : 1));
  if (trigger.kind === "intent") writer.integer(trigger.index);
  else writeAddress(writer, trigger.address);
  writeSigners(writer, signers);
}

/** The addresses that were written lately, encoded. A transaction shows the same few to call after call. */
const encodedAddresses = Array.from({ length: 64 }, () => ({ address: "", writer: new Writer(272) }));

function writeAddress(writer: Writer, address: string): void {
  const { length } = address;
  const recent = encodedAddresses[(length + 9 * address.charCodeAt(length - 1) + address.charCodeAt(length >> 1)) & 63];
  if (recent.address !== address) {
    recent.address = "";
    recent.writer.length = 0;
    recent.writer.string(address);
    recent.address = address;
  }
  writer.append(recent.writer.view());
}

function writeSigners(writer: Writer, signers: Signers): void {
  writer.array(signers.length);
  for (let i = 0; i < signers.length; i++) writer.binary(signers[i].publicKey);
}

function writeAddresses(writer: Writer, addresses: readonly string[]): void {
  writer.array(addresses.length);
  for (const address of addresses) writer.string(address);
}

/** Views are written where the last one was, since a new buffer costs more than writing a typical view does. */
let scratch = new Writer(4096);
/** Counts them, so that a view can tell whether it is still there. */
let views = 0;

function emptyScratch(): Writer {
  views++;
  if (scratch.bytes.length > 1 << 20) scratch = new Writer(4096);
  scratch.length = 0;
  return scratch;
}

/** What its methods give is good until one is next called. */
export class View implements Context {
  readonly claimant: Claims;
  /** The count at which every proposal was last written. Each guard on the way to the root tends to ask for that. */
  private allWritten = -1;
  /** Written once, since a calldata key takes longer to write than its few bytes pay for. */
  private intents: Uint8Array | undefined;

  constructor(
    private readonly decoded: Decoded,
    private readonly signers: readonly Signers[],
    /** It has read every proposal's account by now. */
    private readonly meter: Meter,
  ) {
    this.claimant = new Claims(decoded.proposals, meter);
  }

  transaction(): Uint8Array {
    const writer = emptyScratch();
    this.writeTransaction(writer);
    return writer.view();
  }

  proposals(address: string): Uint8Array {
    const found = this.atOrBelow(address);
    const isAll = found.length === this.decoded.proposals.length;
    if (!isAll || this.allWritten !== views) this.writeProposals(emptyScratch(), found);
    if (isAll) this.allWritten = views;
    return scratch.view();
  }

  private writeTransaction(writer: Writer): void {
    const { proposals, gasLimit } = this.decoded;
    this.intents ??= written((own) => this.writeIntents(own));
    writer.array(3);
    writer.append(this.intents);
    this.writeProposals(writer, proposals);
    writer.integer(gasLimit);
  }

  private writeIntents(writer: Writer): void {
    const { intents, ids } = this.decoded;
    writer.array(intents.length);
    intents.forEach(({ authorizes, calldata }, i) => {
      writer.array(4);
      writer.binary(ids[i]);
      writeAddresses(writer, authorizes);
      writeSigners(writer, this.signers[i]);
      writer.array(calldata.size);
      for (const [key, { bytes }] of calldata) {
        writer.array(2);
        writer.string(key);
        writer.binary(bytes);
      }
    });
  }

  private atOrBelow(address: string): readonly Proposal[] {
    const { proposals } = this.decoded;
    if (address === ROOT) return proposals;
    // What is at or above an address is an address itself, or empty.
    if (proposals.length <= 8)
      return address === "" ? [] : proposals.filter((one) => isAtOrBelow(one.address, address));
    if (!isAddress(address)) return [];
    // "0" follows "/" in ASCII. Siblings such as /a-b sort between /a and /a/b, so the account is found by itself.
    const below = proposals.slice(lowerBound(proposals, `${address}/`), lowerBound(proposals, `${address}0`));
    const own = proposals[lowerBound(proposals, address)];
    return own?.address === address ? [own, ...below] : below;
  }

  private writeProposals(writer: Writer, proposals: readonly Proposal[]): void {
    writer.array(proposals.length);
    for (const { address, change, state, predicates } of proposals) {
      writer.byte(ARRAY | 5);
      writeAddress(writer, address);
      writer.byte(CHANGES.indexOf(change));
      writer.optionalBinary(this.meter.reads.get(address)?.state);
      writer.optionalBinary(state);
      writer.optionalBinary(predicates);
    }
  }
}
