/*
 * The messages between a block and a worker. A batch holds consecutive transactions, each after the accounts that it
 * may read, less those that the batch has given already and that have not been written since.
 */
import { chosenProtocol, type Protocol } from "../../runtime/protocol.js";
import type { Account, State } from "../state.js";
import type { BlockContext } from "../validate/collect.js";
import { type Candidate, decodeCandidate } from "../validate/decode.js";
import { judge } from "../validate/judge.js";
import { Meter } from "../validate/meter.js";
import { type Judgement, Rejection } from "../validate/receipt.js";
import { SignatureCache } from "../validate/signature-cache.js";
import { intentSigners, type SignatureEntry, signatureEntriesOf } from "../validate/signers.js";
import { Timestamp } from "../value/types.js";
import { WireReader } from "../wire/reader.js";

/** A context as plain data, since a message keeps neither an object's class nor its identity. */
type SentContext = Omit<BlockContext, "protocol" | "time"> & {
  readonly protocol: number;
  readonly time: Pick<Timestamp, "seconds" | "nanoseconds">;
};

export interface Batch {
  readonly context: SentContext;
  /** It then holds no accounts, and asks for no judgements. */
  readonly signaturesOnly: boolean;
  /** What the validator's signature cache knows of its transactions. */
  readonly signatures: readonly string[];
  readonly bytes: Uint8Array<ArrayBuffer>;
}

/** Each list has an item for each transaction of a batch, up to the first at which the worker met a fault. */
export interface Answer {
  /**
   * On the batch's accounts, and with every intent unspent. A number stands for acceptance with that much gas, since it
   * is much quicker to send. Null for bytes that do not decode, and where none was asked for.
   */
  readonly judgements: (number | Judgement | null)[];
  readonly signatures: string[];
  /** The addresses of the intents' records. One alone is sent without its list. */
  readonly records: (string | readonly string[])[];
}

/** What is known of each entry, as one character. */
export function validityOf(entries: readonly SignatureEntry[]): string {
  let text = "";
  for (const { valid } of entries) text += valid === undefined ? "?" : valid ? "y" : "n";
  return text;
}

export function learnValidity(entries: readonly SignatureEntry[], text: string): void {
  for (let i = 0; i < text.length; i++) if (text[i] !== "?") entries[i].valid = text[i] === "y";
}

const NO_ACCOUNTS: State = { get: () => undefined };

/** Checks as many of a transaction's signatures as its gas limit would pay for. */
export function checkSignatures(
  { transaction }: Candidate,
  entries: readonly SignatureEntry[],
  protocol: Protocol,
): void {
  try {
    intentSigners(transaction, entries, new Meter(transaction.gasLimit, NO_ACCOUNTS, protocol));
  } catch (error) {
    if (!(error instanceof Rejection)) throw error;
  }
}

/** The accounts that a batch has given. Reading any other is a fault, so that none is taken to be absent by mistake. */
class BatchState implements State {
  readonly accounts = new Map<string, Account | undefined>();
  /** Those of the transaction that is being judged. Only the block's thread can tell whether they exist. */
  private records: ReadonlySet<string> | string | undefined;

  leaveOut(records: readonly string[]): void {
    this.records = records.length > 1 ? new Set(records) : records[0];
  }

  get(address: string): Account | undefined {
    const { records } = this;
    if (typeof records === "object" ? records.has(address) : records === address) return undefined;
    const account = this.accounts.get(address);
    if (!(account || this.accounts.has(address))) throw new Error(`the batch does not hold ${address}`);
    return account;
  }
}

export function evaluateBatch({ context: sent, signaturesOnly, signatures, bytes }: Batch): Answer {
  const protocol = chosenProtocol(sent.protocol);
  const context: BlockContext = { ...sent, protocol, time: new Timestamp(sent.time.seconds, sent.time.nanoseconds) };
  const answer: Answer = { judgements: [], signatures: [], records: [] };
  const add = (judgement: Judgement | null, entries: readonly SignatureEntry[], records: readonly string[]): void => {
    answer.judgements.push(judgement?.code === "accepted" ? judgement.gasUsed : judgement);
    answer.signatures.push(validityOf(entries));
    answer.records.push(records.length === 1 ? records[0] : records);
  };
  const reader = new WireReader(bytes, protocol);
  const state = new BatchState();
  const cache = SignatureCache.borrowing(signatures);
  try {
    while (reader.at < bytes.length) {
      while (reader.atString) state.accounts.set(reader.text("an address"), readAccount(reader));
      reader.next();
      const candidate = decodeCandidate(reader.lastBytes(), protocol);
      if (candidate instanceof Rejection) {
        add(null, [], []);
        continue;
      }
      const { transaction, records } = candidate;
      const entries = signatureEntriesOf(transaction, protocol);
      cache.recall(candidate, entries);
      if (signaturesOnly) {
        checkSignatures(candidate, entries, protocol);
        add(null, entries, []);
        continue;
      }
      state.leaveOut(records);
      add(judge(candidate, entries, context, new Meter(transaction.gasLimit, state, protocol)), entries, records);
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
