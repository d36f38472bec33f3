/*
 * The messages between a block and a worker. A batch holds consecutive transactions, each after the accounts that it
 * may read, less those that the batch has given already and that have not been written since.
 */
import { chosenProtocol } from "../../runtime/protocol.js";
import type { Account, State, Write } from "../state.js";
import type { Setting } from "../validate/collect.js";
import { type Candidate, decodeCandidate } from "../validate/decode.js";
import { judge } from "../validate/judge.js";
import { Meter } from "../validate/meter.js";
import type { Judgement } from "../validate/receipt.js";
import { type Claim, claimsOf } from "../validate/signers.js";
import { Timestamp } from "../value/types.js";
import { Writer } from "../value/writer.js";
import { WireReader } from "../wire/reader.js";

/** A setting as plain data, since a message keeps neither an object's class nor its identity. */
type SentSetting = Omit<Setting, "protocol" | "time"> & {
  readonly protocol: number;
  readonly time: Pick<Timestamp, "seconds" | "nanoseconds">;
};

export interface Batch {
  readonly setting: SentSetting;
  readonly bytes: Uint8Array<ArrayBuffer>;
}

/** For each transaction of a batch, up to the first that could not be evaluated. */
export interface Answer {
  /** A number stands for acceptance with that much gas, since it is much quicker to send. */
  readonly judgements: (number | Judgement)[];
  readonly signatures: string[];
}

const FULL_BYTES = 4 << 20;

/** What is known of each claim, as one character. */
export function signaturesOf(claims: readonly Claim[]): string {
  let text = "";
  for (const { valid } of claims) text += valid === undefined ? "?" : valid ? "y" : "n";
  return text;
}

export function learnSignatures(claims: readonly Claim[], text: string): void {
  for (let i = 0; i < text.length; i++) if (text[i] !== "?") claims[i].valid = text[i] === "y";
}

export class Packer {
  private readonly writer = new Writer(1 << 16);
  /** The addresses that this batch has given, and whether what it gave still holds. */
  private readonly given = new Map<string, boolean>();

  get full(): boolean {
    return this.writer.length >= FULL_BYTES;
  }

  add({ transaction, records }: Candidate, signatures: string, reads: Meter["reads"]): void {
    const { writer, given } = this;
    for (const [address, account] of reads) {
      const holds = given.get(address);
      if (holds || (account === undefined && holds === undefined && address === records[0])) continue;
      given.set(address, true);
      writer.string(address);
      writer.optionalBinary(account?.state);
      if (account) writer.binary(account.predicates);
    }
    writer.binary(transaction.bytes);
    writer.string(signatures);
  }

  wrote(diff: readonly Write[]): void {
    for (const { address } of diff) if (this.given.has(address)) this.given.set(address, false);
  }

  finish(setting: Setting): Batch {
    const bytes = this.writer.finish();
    this.writer.length = 0;
    this.given.clear();
    return { setting: { ...setting, protocol: setting.protocol.version }, bytes };
  }
}

/** The accounts that a batch has given. Reading any other is a fault, so that none is taken to be absent by mistake. */
class Given implements State {
  readonly accounts = new Map<string, Account | undefined>();
  /** Nearly every transaction has one intent, which is unspent, so the absence of its record goes without saying. */
  firstRecord: string | undefined;

  get(address: string): Account | undefined {
    const account = this.accounts.get(address);
    if (!(account || address === this.firstRecord || this.accounts.has(address))) {
      throw new Error(`the batch does not hold ${address}`);
    }
    return account;
  }
}

export function evaluateBatch({ setting: sent, bytes }: Batch): Answer {
  const protocol = chosenProtocol(sent.protocol);
  const setting: Setting = { ...sent, protocol, time: new Timestamp(sent.time.seconds, sent.time.nanoseconds) };
  const answer: Answer = { judgements: [], signatures: [] };
  const reader = new WireReader(bytes, protocol);
  const state = new Given();
  try {
    while (reader.at < bytes.length) {
      while (reader.atString) state.accounts.set(reader.text("an address"), readAccount(reader));
      reader.next();
      const candidate = decodeCandidate(reader.lastBytes(), protocol) as Candidate;
      const claims = claimsOf(candidate.transaction, protocol);
      learnSignatures(claims, reader.text("signatures"));
      state.firstRecord = candidate.records[0];
      const judgement = judge(candidate, claims, setting, new Meter(candidate.transaction.gasLimit, state, protocol));
      answer.judgements.push(judgement.code === "accepted" ? judgement.gasUsed : judgement);
      answer.signatures.push(signaturesOf(claims));
    }
  } catch {
    // The block's own thread evaluates the rest, and throws if it meets the same fault.
  }
  return answer;
}

function readAccount(reader: WireReader): Account | undefined {
  if (reader.next() === "nil") return undefined;
  const state = reader.lastBytes();
  reader.next();
  return { state, predicates: reader.lastBytes() };
}
