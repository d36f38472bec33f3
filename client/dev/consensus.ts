/*
 * What CometBFT does for the node's `Application`, for one validator that needs no votes: a mempool, and a block whenever
 * that holds something. Its limits and the text of its errors are CometBFT's, so that clients meet the same ones.
 */
import { EventEmitter } from "node:events";
import { setImmediate as nextTurn } from "node:timers/promises";
import { CheckTxType, Request, type Response } from "cosmjs-types/tendermint/abci/types";
import type { Application } from "../../host/abci/application.js";
import { Committed } from "../../host/block/overlay.js";
import type { Store } from "../../host/chain/store.js";
import { Validator } from "../../host/validator.js";
import { toHex } from "../../runtime/bytes.js";
import { hashOf } from "../rpc/history.js";
import { toBase64 } from "../rpc/transport.js";
import { grouped } from "../text/count.js";
import { type Blocks, type DevBlock, type Judged, resultJson } from "./blocks.js";
import { reportOf } from "./report.js";

export const LIMITS = { txBytes: 1 << 20, mempoolBytes: 1 << 30, blockBytes: 21 << 20, cache: 10_000 } as const;
export const MOST_BLOCKS_AT_ONCE = 100_000;
const KEPT_REJECTIONS = 200;
/** The end of the year 9999, after which RFC 3339 cannot write a time. */
const LAST_TIME = 253_402_300_799_000;

/** A request that cannot be served. Anything else that is thrown is a fault, and stops the chain. */
export class Declined extends Error {}

export interface ConsensusOptions {
  readonly chainId: string;
  /** In milliseconds, how long a transaction waits for others to share its block. */
  readonly blockTime: number;
  readonly mempoolSize: number;
}

/** A transaction that the mempool rejected, while `height` was the last block. */
export interface Rejected extends Judged {
  readonly height: number;
  readonly time: number;
}

export class Consensus extends EventEmitter<{ block: [DevBlock]; rejected: [Rejected]; fault: [unknown] }> {
  /** By hash, in the order of arrival. */
  readonly mempool = new Map<string, Uint8Array>();
  /** The latest, oldest first. */
  readonly rejections: Rejected[] = [];
  /** The hashes of what waits and of what was lately accepted. */
  private readonly cache = new Set<string>();
  private readonly validator: Validator;
  private offset: number;
  private turn: Promise<unknown> = Promise.resolve();
  private timer: NodeJS.Timeout | undefined;
  private closed = false;

  constructor(
    private readonly application: Application,
    readonly store: Store,
    readonly blocks: Blocks,
    readonly options: ConsensusOptions,
  ) {
    super();
    this.setMaxListeners(0);
    this.validator = new Validator({ chainId: options.chainId, workers: 0 });
    this.offset = blocks.last?.offset ?? 0;
    application.ended.catch((fault) => this.emit("fault", fault));
  }

  /** Starts a new chain, with an empty first block as CometBFT does. */
  async start(height: number, time: number | undefined): Promise<void> {
    const block = { maxBytes: BigInt(LIMITS.blockBytes), maxGas: -1n };
    const request = { chainId: this.options.chainId, initialHeight: BigInt(height), consensusParams: { block } };
    const { appHash } = await this.ask("initChain", request);
    if (time !== undefined) this.offset = time - Date.now();
    await this.makeBlock([], { height, before: toHex(appHash).toUpperCase() });
  }

  async ask<Method extends keyof Request & keyof Response>(
    method: Method,
    request: object,
  ): Promise<NonNullable<Response[Method]>> {
    const response = await this.application.answer(Request.fromPartial<object>({ [method]: request }));
    return response[method] as NonNullable<Response[Method]>;
  }

  get mempoolBytes(): number {
    let bytes = 0;
    for (const { length } of this.mempool.values()) bytes += length;
    return bytes;
  }

  /** The mempool's check. A transaction that passes waits for the next block. */
  broadcast(tx: Uint8Array): Promise<Judged> {
    return this.inTurn(async () => {
      const { mempool, mempoolBytes, options } = this;
      if (mempool.size >= options.mempoolSize || mempoolBytes + tx.length > LIMITS.mempoolBytes) {
        const counts = `number of txs ${mempool.size} (max: ${options.mempoolSize})`;
        throw new Declined(`mempool is full: ${counts}, total txs bytes ${mempoolBytes} (max: ${LIMITS.mempoolBytes})`);
      }
      if (tx.length > LIMITS.txBytes)
        throw new Declined(`Tx too large. Max size is ${LIMITS.txBytes}, but got ${tx.length}`);
      if (this.cache.has(hashOf(tx))) throw new Declined("tx already exists in cache");
      return this.check(tx, CheckTxType.NEW);
    });
  }

  /** Moves the clock, and then makes that many blocks, with whatever waits. */
  async advance(blocks: number, seconds: number): Promise<DevBlock> {
    if (!Number.isInteger(blocks) || blocks < 1 || blocks > MOST_BLOCKS_AT_ONCE) {
      throw new Declined(`blocks must be a whole number from 1 to ${grouped(MOST_BLOCKS_AT_ONCE)}, not ${blocks}`);
    }
    if (typeof seconds !== "number" || !(seconds >= 0 && this.now() + 1000 * seconds < LAST_TIME)) {
      throw new Declined(`seconds must be a number from 0 that leads to a time before the year 10000, not ${seconds}`);
    }
    if (seconds > 0) this.offset = this.now() - Date.now() + Math.round(1000 * seconds);
    for (let made = 1; made <= blocks; made++) {
      await this.inTurn(() => this.makeNextBlock());
      if (made % 100 === 0) await nextTurn();
    }
    return this.blocks.last;
  }

  /** Waits for the block in hand. What is still in the mempool is lost, as it is under CometBFT. */
  async close(): Promise<void> {
    this.closed = true;
    clearTimeout(this.timer);
    await this.turn;
    await this.application.close();
  }

  private inTurn<T>(task: () => Promise<T>): Promise<T> {
    const result = this.turn.then(() => (this.closed ? Promise.reject(new Declined("the node is stopping")) : task()));
    this.turn = result.catch((error) => {
      if (error instanceof Declined) return;
      this.closed = true;
      this.emit("fault", error);
    });
    return result;
  }

  private now(): number {
    return Math.max(Date.now() + this.offset, (this.blocks.last?.time ?? Number.NEGATIVE_INFINITY) + 1);
  }

  private async check(tx: Uint8Array, type: CheckTxType, again = false): Promise<Judged> {
    const judged = { hash: hashOf(tx), tx: toBase64(tx), result: resultJson(await this.ask("checkTx", { tx, type })) };
    if (judged.result.code === 0) {
      this.mempool.set(judged.hash, tx);
      this.cache.add(judged.hash);
      if (this.cache.size > LIMITS.cache) this.cache.delete(this.cache.values().next().value as string);
      this.timer ??= setTimeout(() => this.inTurn(() => this.makeNextBlock()).catch(() => {}), this.options.blockTime);
      return judged;
    }
    this.cache.delete(judged.hash);
    if (judged.result.codespace !== "proviso") return judged;

    const { height, time } = this.blocks.last;
    const next = { height: height + 1, time: new Date(time) };
    const pending = new Committed(this.store);
    for (const earlier of this.mempool.values()) pending.apply(this.validator.validate(earlier, pending, next).diff);
    // A mempool judges at the last block's time, which on an idle chain may be long ago.
    const present = { ...next, time: new Date(this.now()) };
    if (type === CheckTxType.NEW && !again && this.validator.validate(tx, pending, present).accepted) {
      await this.makeNextBlock();
      return this.check(tx, type, true);
    }
    const explanation = this.validator.explain(tx, pending, next);
    const report = explanation.receipt.accepted ? undefined : reportOf(tx, explanation, pending, "in the mempool");
    const rejected = { ...judged, report, height, time: present.time.getTime() };
    const same = this.rejections.findIndex(({ hash }) => hash === judged.hash);
    if (same >= 0 || this.rejections.length === KEPT_REJECTIONS) this.rejections.splice(Math.max(same, 0), 1);
    this.rejections.push(rejected);
    this.emit("rejected", rejected);
    return judged;
  }

  private async makeNextBlock(): Promise<void> {
    clearTimeout(this.timer);
    this.timer = undefined;
    const { height, after } = this.blocks.last;
    const proposal = {
      txs: [...this.mempool.values()],
      maxTxBytes: BigInt(LIMITS.blockBytes),
      height: BigInt(height + 1),
    };
    const { txs } = await this.ask("prepareProposal", proposal);
    const block = await this.makeBlock(txs, { height: height + 1, before: after });
    for (const { hash, result } of block.txs) {
      this.mempool.delete(hash);
      if (result.code !== 0) this.cache.delete(hash);
    }
    const waiting = [...this.mempool.values()];
    this.mempool.clear();
    for (const tx of waiting) await this.check(tx, CheckTxType.RECHECK);
  }

  private async makeBlock(
    txs: Uint8Array[],
    { height, before }: { height: number; before: string },
  ): Promise<DevBlock> {
    const time = this.now();
    const seconds = Math.floor(time / 1000);
    const stamp = { seconds: BigInt(seconds), nanos: (time - 1000 * seconds) * 1e6 };
    const { txResults, appHash } = await this.ask("finalizeBlock", { txs, height: BigInt(height), time: stamp });
    const state = new Committed(this.store);
    const judged = txs.map((tx, i): Judged => {
      const explanation = this.validator.explain(tx, state, { height, time: new Date(time) });
      const report = reportOf(tx, explanation, state, `block ${grouped(height)}`);
      state.apply(explanation.receipt.diff);
      return { hash: hashOf(tx), tx: toBase64(tx), result: resultJson(txResults[i]), report };
    });
    const block = { height, time, offset: this.offset, before, after: toHex(appHash).toUpperCase(), txs: judged };
    this.blocks.write(block);
    await this.ask("commit", {});
    this.blocks.remember(block);
    this.emit("block", block);
    return block;
  }
}
