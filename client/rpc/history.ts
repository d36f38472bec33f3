/*
 * Finds transactions in committed blocks. CometBFT's index is the quick way, but it may be switched off, trails the last
 * block, loses a block to a kill, and lets a later rejection of the same bytes overwrite their acceptance. So the blocks
 * themselves are read wherever a wrong "no" could matter.
 */
import { sha256 } from "#platform";
import { spentAddress } from "../../host/spent.js";
import { CODES, type ReceiptCode } from "../../host/validate/receipt.js";
import { toHex } from "../../runtime/bytes.js";
import { printable } from "../../runtime/printable.js";
import { RpcError } from "./error.js";
import type { Queries } from "./queries.js";
import { fromBase64, natural, type Transport, toBase64 } from "./transport.js";

/** What a chain did with a transaction. */
export interface ChainReceipt {
  readonly accepted: boolean;
  readonly code: ReceiptCode;
  /** 0 if no block holds the transaction. */
  readonly gasUsed: number;
  /** Why it was rejected, in one line of printable text. */
  readonly message?: string;
  /** The transaction's SHA-256 in upper-case hex, as CometBFT prints it. */
  readonly hash: string;
  /** Its block. Undefined if the mempool rejected it. */
  readonly height?: number;
  /** The accounts that it changed. */
  readonly changed: readonly string[];
  /** The ids of the intents that it spent, in hex. */
  readonly intents: readonly string[];
  /** For `decodeTransaction`. */
  readonly bytes: Uint8Array;
  /** With the code `replayed`: the other transaction that spent one of the intents. */
  readonly spentBy?: BlockReceipt;
}

export interface BlockReceipt extends ChainReceipt {
  readonly height: number;
  /** Its place in the block, from 0. */
  readonly index: number;
}

interface ResultJson {
  code?: number;
  log?: string;
  gas_used?: string;
  events?: { type: string; attributes?: { key: string; value: string }[] }[];
}

interface IndexedJson {
  height: string;
  index: number;
  tx: string;
  tx_result: ResultJson;
}

/** How many blocks the index may trail by. CometBFT's next block waits for the indexer to take the last one's events. */
const INDEX_LAG = 3;
/** How far back to look, without an index, for an intent whose record is gone. */
const LOOK_BACK = 1000;
/** The most that CometBFT gives in one answer. */
const [BLOCKS_A_PAGE, RESULTS_A_PAGE] = [20, 100];

export function hashOf(transaction: Uint8Array): string {
  return toHex(sha256(transaction)).toUpperCase();
}

export function receiptOf(bytes: Uint8Array, result: ResultJson): ChainReceipt {
  const code = CODES[natural(result.code)];
  if (!code) throw new TypeError(`this release does not know the code ${result.code}: upgrade Proviso`);
  const attributes = (result.events ?? []).flatMap((event) => (event.type === "proviso" && event.attributes) || []);
  const values = (name: string): string[] => attributes.filter(({ key }) => key === name).map(({ value }) => value);
  return {
    accepted: code === "accepted",
    code,
    gasUsed: natural(result.gas_used),
    ...(result.log ? { message: printable(result.log) } : {}),
    hash: hashOf(bytes),
    changed: values("address"),
    intents: values("intent"),
    bytes,
  };
}

function indexedReceipt({ height, index, tx, tx_result }: IndexedJson): BlockReceipt {
  return { ...receiptOf(fromBase64(tx), tx_result), height: natural(height), index: natural(index) };
}

export class History {
  /** False once the node has said that it keeps no index. */
  indexed = true;

  constructor(
    private readonly transport: Transport,
    private readonly queries: Queries,
  ) {}

  /** The index's latest result for these bytes. */
  async byHash(bytes: Uint8Array, signal: AbortSignal): Promise<BlockReceipt | undefined> {
    try {
      return await this.fromIndex("tx", { hash: toBase64(sha256(bytes)) }, signal, indexedReceipt);
    } catch (error) {
      if (error instanceof RpcError && /tx \(\w+\) not found/.test(error.message)) return undefined;
      throw error;
    }
  }

  /** All that the index has for a query, oldest first, a page at a time. */
  async *search(query: string, signal: AbortSignal): AsyncGenerator<BlockReceipt> {
    for (let page = 1, pages = 1; page <= pages; page++) {
      const params = { query, page: String(page), per_page: String(RESULTS_A_PAGE), order_by: "asc" };
      const read = ({ txs, total_count }: { txs: IndexedJson[]; total_count: string }): BlockReceipt[] => {
        pages = Math.ceil(natural(total_count) / RESULTS_A_PAGE);
        return txs.map(indexedReceipt);
      };
      yield* (await this.fromIndex("tx_search", params, signal, read)) ?? [];
    }
  }

  /** The transactions of the blocks from `first` to `last`, in that direction. */
  async *blocks(first: number, last: number, signal: AbortSignal): AsyncGenerator<BlockReceipt> {
    const step = first <= last ? 1 : -1;
    for (let near = first; step * near <= step * last; near += step * BLOCKS_A_PAGE) {
      const far = near + step * Math.min(BLOCKS_A_PAGE - 1, Math.abs(last - near));
      const heights = await this.filledBlocks(Math.min(near, far), Math.max(near, far), signal);
      for (const height of heights.sort((a, b) => step * (a - b))) yield* await this.block(height, signal);
    }
  }

  /** The newest transaction that passes the test in the blocks above `floor`, up to `top`. */
  async newest(
    test: (receipt: BlockReceipt) => boolean,
    top: number,
    floor: number,
    signal: AbortSignal,
  ): Promise<BlockReceipt | undefined> {
    if (top <= Math.max(floor, 0)) return undefined;
    for await (const receipt of this.blocks(top, Math.max(floor, 0) + 1, signal)) if (test(receipt)) return receipt;
    return undefined;
  }

  /**
   * The accepted transaction that spent an intent, if there is one up to `height`. The record of a spent intent lies
   * under its expiry until then, so with the expiry there is no need to trust the index's silence. The caller knows
   * that the intent was not spent at or below `floor`.
   */
  async spender(
    id: Uint8Array,
    expiry: number | undefined,
    floor: number,
    signal: AbortSignal,
  ): Promise<{ receipt: BlockReceipt | undefined; height: number }> {
    const record = expiry === undefined ? undefined : await this.queries.account(spentAddress(expiry, id), signal);
    const height = record?.height ?? (await this.queries.height(signal));
    const spent = record?.account !== undefined;
    if (!spent && expiry !== undefined && height < expiry) return { receipt: undefined, height };

    const hex = toHex(id);
    const spends = ({ intents }: BlockReceipt): boolean => intents.includes(hex);
    let overwritten: BlockReceipt | undefined;
    for await (const receipt of this.search(`proviso.intent='${hex}'`, signal)) {
      if (spends(receipt)) return { receipt, height };
      overwritten = receipt;
    }
    if (this.indexed && !overwritten && expiry === undefined) return { receipt: undefined, height };
    const top = Math.min(overwritten?.height ?? height, expiry ?? Number.POSITIVE_INFINITY);
    const certain = spent || overwritten !== undefined;
    const reach = certain ? 0 : this.indexed ? height - INDEX_LAG : top - LOOK_BACK;
    const lowest = this.indexed && !certain ? 0 : (await this.earliest(signal)) - 1;
    const bottom = Math.max(floor, reach, lowest);
    const receipt = await this.newest(spends, top, bottom, signal);
    if (receipt || !(certain || (!this.indexed && expiry !== undefined && bottom > floor))) return { receipt, height };
    const message = certain
      ? `the intent ${hex} is spent, but ${this.transport.origin} no longer has the block that spent it`
      : `the intent ${hex} has expired, and without an index ${this.transport.origin} cannot tell whether it was spent`;
    throw new RpcError("no-index", message);
  }

  private earliest(signal: AbortSignal): Promise<number> {
    return this.transport.read("status", {}, signal, (status: { sync_info: { earliest_block_height: string } }) =>
      natural(status.sync_info.earliest_block_height),
    );
  }

  private async fromIndex<Result, T>(
    method: string,
    params: object,
    signal: AbortSignal,
    read: (result: Result) => T,
  ): Promise<T | undefined> {
    try {
      return this.indexed ? await this.transport.read(method, params, signal, read) : undefined;
    } catch (error) {
      if (!(error instanceof RpcError && error.code === "no-index")) throw error;
      this.indexed = false;
      return undefined;
    }
  }

  private filledBlocks(low: number, high: number, signal: AbortSignal): Promise<number[]> {
    type Metas = { block_metas: { num_txs: string; header: { height: string } }[] };
    const range = { minHeight: String(low), maxHeight: String(high) };
    return this.transport.read("blockchain", range, signal, ({ block_metas }: Metas) =>
      block_metas.filter(({ num_txs }) => natural(num_txs) > 0).map(({ header }) => natural(header.height)),
    );
  }

  private async block(height: number, signal: AbortSignal): Promise<BlockReceipt[]> {
    const at = { height: String(height) };
    const txs = await this.transport.read("block", at, signal, (result: { block: { data: { txs: string[] } } }) =>
      result.block.data.txs.map(fromBase64),
    );
    return this.transport.read("block_results", at, signal, ({ txs_results }: { txs_results: ResultJson[] }) =>
      txs.map((bytes, index) => ({ ...receiptOf(bytes, txs_results[index]), height, index })),
    );
  }
}
