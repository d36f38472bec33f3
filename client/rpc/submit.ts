/*
 * Takes one transaction to its verdict. Only the same bytes are ever sent again, and an intent is spent once, so no retry
 * can pay twice. A rejection is believed only after looking for an acceptance that it might hide: the same bytes are
 * "replayed" or "expired" as soon as they have been accepted.
 */
import { EncodingError } from "../../host/value/types.js";
import { intentId } from "../../host/wire/intent.js";
import { decodeTransaction, encodeTransaction, type Transaction } from "../../host/wire/transaction.js";
import { equalBytes, toHex } from "../../runtime/bytes.js";
import { pauses } from "./deadline.js";
import { isPassing, RpcError } from "./error.js";
import { type BlockReceipt, type ChainReceipt, type History, hashOf, receiptOf } from "./history.js";
import { nodeRefusal, type Queries, type Refusal } from "./queries.js";
import { type Transport, toBase64 } from "./transport.js";

export interface Connection {
  readonly transport: Transport;
  readonly queries: Queries;
  readonly history: History;
  readonly pollInterval: number;
}

/** A mempool drops a transaction without a word, when it restarts, overflows or checks it again after a block. */
const POLLS_BETWEEN_SENDS = 4;

export class Submission {
  private readonly hash: string;
  private readonly transaction: Transaction | undefined;
  /** Whether a mempool may hold the bytes. */
  private sent = false;
  /** The height before the bytes were first sent, and the one up to which blocks have been searched for them. */
  private start = 0;
  private searched = 0;

  constructor(
    private readonly connection: Connection,
    private readonly bytes: Uint8Array,
    private readonly signal: AbortSignal,
  ) {
    this.hash = hashOf(bytes);
    this.transaction = decoded(bytes);
  }

  async run(): Promise<ChainReceipt> {
    const { connection, signal } = this;
    this.start = await connection.queries.height(signal);
    this.searched = this.start;
    const earlier = await connection.history.byHash(this.bytes, signal);
    if (earlier?.accepted) return earlier;

    const pause = pauses(connection.pollInterval, signal);
    let setback: RpcError | undefined;
    let nextSend = 0;
    try {
      for (;;) {
        try {
          let receipt: ChainReceipt | undefined = this.sent ? await this.inBlock() : undefined;
          if (!receipt && performance.now() >= nextSend) {
            receipt = await this.send();
            nextSend = performance.now() + POLLS_BETWEEN_SENDS * connection.pollInterval;
            setback = undefined;
          }
          const verdict = receipt && (receipt.accepted ? receipt : await this.confirm(receipt));
          if (verdict) return verdict;
        } catch (error) {
          if (signal.aborted || !isPassing(error)) throw error;
          setback = error;
        }
        await pause();
      }
    } catch (error) {
      throw error instanceof RpcError ? this.failure(error, setback) : error;
    }
  }

  /** Offers the bytes to the mempool. Gives its rejection, if any. */
  private async send(): Promise<ChainReceipt | undefined> {
    const { connection, bytes, signal, sent } = this;
    this.sent = true;
    try {
      const read = (result: Refusal): ChainReceipt => {
        const refusal = nodeRefusal(result, connection.transport.origin);
        if (refusal) throw refusal;
        return receiptOf(bytes, result);
      };
      const receipt = await connection.transport.call("broadcast_tx_sync", { tx: toBase64(bytes) }, signal, read);
      if (receipt.accepted) return undefined;
      this.sent = sent;
      return receipt;
    } catch (error) {
      if (!(error instanceof RpcError)) throw error;
      if (error.message.includes("tx already exists in cache")) return this.whyCached();
      if (["mempool-full", "busy", "too-large", "refused"].includes(error.code)) this.sent = sent;
      throw error;
    }
  }

  /** The cache holds what waits and what was accepted, and on some nodes what was rejected too. */
  private async whyCached(): Promise<ChainReceipt | undefined> {
    if (!this.transaction?.intents.length) return undefined;
    const receipt = await this.dryRun(true);
    return receipt?.accepted ? undefined : receipt;
  }

  private async inBlock(): Promise<BlockReceipt | undefined> {
    const { history, queries } = this.connection;
    const found = await history.byHash(this.bytes, this.signal);
    if (history.indexed) return found && (found.accepted || found.height > this.start) ? found : undefined;
    const height = await queries.height(this.signal);
    const receipt = await history.newest(({ hash }) => hash === this.hash, height, this.searched, this.signal);
    if (!receipt) this.searched = Math.max(this.searched, height);
    return receipt;
  }

  /** What a rejection comes to. Undefined while the transaction, or its intents, may yet be accepted. */
  private async confirm(rejection: ChainReceipt): Promise<ChainReceipt | undefined> {
    const { connection, signal } = this;
    const waits = rejection.height === undefined;
    // Other validators' mempools may hold the bytes in another order, in which they pass.
    if (waits && this.sent && (await this.dryRun(false))?.accepted) return undefined;

    const intents = this.transaction?.intents ?? [];
    const ids = intents.map(intentId);
    const replayed = rejection.code === "replayed";
    for (const [i, { expiry }] of intents.slice(0, replayed ? undefined : 1).entries()) {
      const { receipt } = await connection.history.spender(ids[i], expiry, 0, signal);
      if (receipt && this.hasSameEffect(receipt)) return receipt;
      if (receipt) return replayed ? { ...rejection, spentBy: receipt } : rejection;
    }
    // No block has spent an intent, so a transaction that waits in the mempool has, and it may be this one.
    if (replayed && waits && new Set(ids.map(toHex)).size === ids.length) return undefined;
    if (intents.length > 0 || !this.sent) return rejection;
    const isAcceptance = ({ accepted, hash }: BlockReceipt): boolean => accepted && hash === this.hash;
    const height = await connection.queries.height(signal);
    return (await connection.history.newest(isAcceptance, height, this.start, signal)) ?? rejection;
  }

  /** Nobody signs a transaction, so anyone may have sent a copy with another gas limit or other calldata. */
  private hasSameEffect({ bytes }: BlockReceipt): boolean {
    const [ours, theirs] = [this.transaction, decoded(bytes)];
    if (!ours || !theirs) return false;
    const ids = ({ intents }: Transaction): string => intents.map(intentId).map(toHex).sort().join();
    const withTheirProposals = { ...ours, proposals: theirs.proposals };
    return ids(ours) === ids(theirs) && equalBytes(encodeTransaction(withTheirProposals), encodeTransaction(ours));
  }

  /** Undefined where the node has no dry run, as in the first release. */
  private async dryRun(pending: boolean): Promise<ChainReceipt | undefined> {
    try {
      const { accepted, code, message } = await this.connection.queries.simulate(this.bytes, { pending }, this.signal);
      return { ...receiptOf(this.bytes, { log: message }), accepted, code };
    } catch (error) {
      if (error instanceof RpcError && ["refused", "too-large"].includes(error.code)) return undefined;
      throw error;
    }
  }

  /** When time runs out, the last setback says more than the time-out does. */
  private failure(error: RpcError, setback: RpcError | undefined): RpcError {
    const cause = error.code === "timeout" ? setback : undefined;
    const outcome = this.sent
      ? "The transaction may still be accepted: submit it again to learn"
      : "No mempool took it";
    const message = `${error.message}${cause ? `, since ${cause.message}` : ""}. ${outcome}`;
    const failure = new RpcError(cause?.code ?? error.code, message, { cause: cause ?? error.cause });
    failure.pending = this.sent ? this.hash : undefined;
    return failure;
  }
}

function decoded(bytes: Uint8Array): Transaction | undefined {
  try {
    return decodeTransaction(bytes);
  } catch (error) {
    if (error instanceof EncodingError) return undefined;
    throw error;
  }
}
