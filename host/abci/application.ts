/* ABCI 2.0's methods, on a `Chain`. docs/spec/chain.md gives the mapping. */
import { createRequire } from "node:module";
import {
  type Request,
  type RequestFinalizeBlock,
  type RequestInitChain,
  type Response,
  ResponseApplySnapshotChunk_Result,
  type ResponseCheckTx,
  type ResponseFinalizeBlock,
  type ResponseInfo,
  ResponseInitChain,
  ResponseOfferSnapshot_Result,
  ResponseProcessProposal_ProposalStatus,
  ResponseVerifyVoteExtension_VerifyStatus,
} from "cosmjs-types/tendermint/abci/types";
import { toHex, utf8Text } from "../../runtime/bytes.js";
import { quote } from "../../runtime/printable.js";
import { PROTOCOL_1 } from "../../runtime/protocol.js";
import { Chain, type ExecutedBlock } from "../chain/chain.js";
import type { Accounts } from "../chain/start.js";
import type { Store } from "../chain/store.js";
import { StoreError } from "../store-error.js";
import { rejected } from "../validate/receipt.js";
import { Validator, type ValidatorOptions } from "../validator.js";
import { Timestamp } from "../value/types.js";
import { declaredGas, isProposable, prepare } from "./proposal.js";
import { ProtocolError } from "./protocol-error.js";
import { query } from "./query.js";
import { eventsOf, resultOf } from "./results.js";

const { version } = createRequire(import.meta.url)("proviso/package.json");
const NO_BYTES = new Uint8Array();

/** Hashes are in upper-case hex, as CometBFT prints them. */
export type LogEntry =
  | { event: "genesis"; chainId: string; hash: string; blockGasLimit: number }
  | {
      event: "block";
      height: number;
      hash: string;
      transactions: number;
      accepted: number;
      gasUsed: number;
      writes: number;
      executeMs: number;
      commitMs: number;
    }
  | { event: "refused"; reason: string };

/** The block gas limit is no option: it is `max_gas` of CometBFT's genesis. */
export interface ApplicationOptions extends Omit<ValidatorOptions, "blockGasLimit"> {
  /** The first accounts, or a function that reads them from the `app_state` of CometBFT's genesis. */
  readonly genesis: Accounts | ((appState: Uint8Array) => Accounts);
  readonly log?: (entry: LogEntry) => void;
}

export class Application {
  private readonly rules: ValidatorOptions;
  private readonly genesis: ApplicationOptions["genesis"];
  private readonly defaultGasLimit: number;
  private chain: Chain | undefined;
  private finalized: { block: ExecutedBlock; executeMs: number } | undefined;
  /** After a restart of CometBFT, its old connection's request may still be running when the new one's arrives. */
  private turn: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly store: Store,
    { chainId, workers, signatureCache, genesis }: ApplicationOptions,
    private readonly log: (entry: LogEntry) => void,
  ) {
    if (!genesis) throw new TypeError("serveAbci needs a genesis: accounts, or a function that reads app_state");
    this.rules = { chainId, workers, signatureCache };
    this.defaultGasLimit = new Validator(this.rules).blockGasLimit;
    this.genesis = typeof genesis === "function" ? genesis : [...genesis];
    if (store.head()) {
      const accounts = typeof this.genesis === "function" ? undefined : this.genesis;
      this.chain = new Chain(store, { ...this.rules, genesis: accounts });
    }
  }

  /** Throws a `ProtocolError` for a request that CometBFT would not send. Anything else that it throws is a fault. */
  async answer(request: Request): Promise<Response> {
    const { echo, initChain, checkTx, prepareProposal, processProposal, finalizeBlock } = request;
    if (Object.values(request).filter(Boolean).length > 1) throw new ProtocolError("a request names two methods");
    if (echo) return { echo };
    if (request.flush) return { flush: {} };
    if (checkTx) return { checkTx: this.checkTx(checkTx.tx) };
    if (request.info) return { info: this.info() };
    if (request.query) return { query: query(this.store, this.lastHeight, request.query) };
    if (initChain) return { initChain: await this.inTurn(() => this.initChain(initChain)) };
    if (prepareProposal) {
      const { txs, maxTxBytes } = prepareProposal;
      return {
        prepareProposal: {
          txs: prepare(txs, Number(maxTxBytes), this.started.blockGasLimit, this.started.nextProtocol),
        },
      };
    }
    if (processProposal) {
      const { ACCEPT, REJECT } = ResponseProcessProposal_ProposalStatus;
      const status = isProposable(processProposal.txs, this.started.blockGasLimit, this.started.nextProtocol)
        ? ACCEPT
        : REJECT;
      return { processProposal: { status } };
    }
    if (finalizeBlock) return { finalizeBlock: await this.inTurn(() => this.finalizeBlock(finalizeBlock)) };
    if (request.commit) {
      await this.inTurn(() => this.commit());
      return { commit: { retainHeight: 0n } };
    }
    return answerUnused(request);
  }

  /** Waits for the block in hand, then stops the workers. */
  async close(): Promise<void> {
    await this.inTurn(() => this.chain?.close());
  }

  private inTurn<T>(task: () => T | Promise<T>): Promise<T> {
    const result = this.turn.then(task);
    this.turn = result.catch(() => {});
    return result;
  }

  private get started(): Chain {
    if (!this.chain) throw new ProtocolError("the node has no chain yet: InitChain comes first");
    return this.chain;
  }

  /** Zero until a block is committed, whatever the first height is: that makes CometBFT send InitChain again. */
  private get lastHeight(): number {
    return this.chain?.hasBlocks ? this.chain.height : 0;
  }

  private info(): ResponseInfo {
    const lastBlockAppHash = this.chain?.hasBlocks ? this.chain.hash : NO_BYTES;
    return {
      data: "proviso",
      version,
      appVersion: BigInt(this.chain?.protocol ?? PROTOCOL_1.version),
      lastBlockHeight: BigInt(this.lastHeight),
      lastBlockAppHash,
    };
  }

  private async initChain(request: RequestInitChain): Promise<ResponseInitChain> {
    const { chainId } = this.rules;
    if (request.chainId !== chainId) {
      throw new ProtocolError(
        `CometBFT's genesis is for the chain ${quote(request.chainId)}, and this node is for ${quote(chainId)}`,
      );
    }
    if (this.chain?.hasBlocks) throw new ProtocolError(`InitChain came after block ${this.chain.height}`);
    const limits = request.consensusParams?.block;
    const blockGasLimit = !limits || limits.maxGas === -1n ? this.defaultGasLimit : natural(limits.maxGas, "max_gas");
    const firstHeight = natural(request.initialHeight, "initial_height") || 1;
    const genesis = this.accountsOf(request.appStateBytes);
    const previous = this.chain;
    try {
      this.chain = new Chain(this.store, { ...this.rules, blockGasLimit, firstHeight, genesis });
    } catch (error) {
      throw error instanceof StoreError && error.code === "other-chain" ? new ProtocolError(error.message) : error;
    }
    this.finalized = undefined;
    await previous?.close();
    const appHash = this.chain.hash;
    this.log({ event: "genesis", chainId, hash: toHex(appHash).toUpperCase(), blockGasLimit });
    // CometBFT learns the limit that -1 stood for. It takes the app's version from these parameters once any are given.
    const block = limits && { maxBytes: limits.maxBytes, maxGas: BigInt(blockGasLimit) };
    return ResponseInitChain.fromPartial({
      appHash,
      consensusParams: { block, version: { app: BigInt(this.chain.protocol) } },
    });
  }

  private accountsOf(appState: Uint8Array): Accounts {
    if (typeof this.genesis !== "function") {
      if (isBlank(appState)) return this.genesis;
      throw new ProtocolError("the node was given a genesis, and CometBFT's has an app_state too: keep one of them");
    }
    try {
      return this.genesis(isBlank(appState) ? NO_BYTES : appState);
    } catch (cause) {
      const reason = cause instanceof Error ? cause.message : cause;
      throw new ProtocolError(`cannot read the app_state of CometBFT's genesis: ${reason}`, { cause });
    }
  }

  /** A recheck is the same as a check: the commit before it has made the chain forget what it admitted. */
  private checkTx(transaction: Uint8Array): ResponseCheckTx {
    const chain = this.started;
    const gasLimit = declaredGas(transaction, chain.nextProtocol);
    if (gasLimit === undefined || gasLimit <= chain.blockGasLimit) return resultOf(chain.admit(transaction), gasLimit);
    const message = `the gas limit ${gasLimit} is above a block's, ${chain.blockGasLimit}`;
    return resultOf(rejected({ code: "block-full", gasUsed: 0, message }), gasLimit);
  }

  private async finalizeBlock({ txs, height, time }: RequestFinalizeBlock): Promise<ResponseFinalizeBlock> {
    const chain = this.started;
    if (time.nanos < 0 || time.nanos > 999_999_999)
      throw new ProtocolError(`a block's time has ${time.nanos} nanoseconds`);
    const next = { height: natural(height, "a height"), time: new Timestamp(time.seconds, time.nanos) };
    const problem = chain.whyNotNext(next);
    if (problem) throw new ProtocolError(problem);
    const start = performance.now();
    const block = await chain.execute(txs, next);
    this.finalized = { block, executeMs: millisecondsSince(start) };
    const txResults = block.receipts.map((receipt, i) =>
      resultOf(receipt, declaredGas(txs[i], chain.nextProtocol), eventsOf(receipt)),
    );
    return { events: [], txResults, validatorUpdates: [], appHash: block.hash };
  }

  private commit(): void {
    if (!this.finalized) throw new ProtocolError("Commit came with no FinalizeBlock before it");
    const { block, executeMs } = this.finalized;
    const start = performance.now();
    this.started.commit(block);
    this.finalized = undefined;
    this.log({
      event: "block",
      height: block.height,
      hash: toHex(block.hash).toUpperCase(),
      transactions: block.receipts.length,
      accepted: block.receipts.filter(({ accepted }) => accepted).length,
      gasUsed: block.gasUsed,
      writes: block.diff.length,
      executeMs,
      commitMs: millisecondsSince(start),
    });
  }
}

/** Proviso has no vote extensions and no snapshots. */
function answerUnused(request: Request): Response {
  if (request.extendVote) return { extendVote: { voteExtension: NO_BYTES } };
  if (request.verifyVoteExtension) {
    const { ACCEPT, REJECT } = ResponseVerifyVoteExtension_VerifyStatus;
    return {
      verifyVoteExtension: { status: request.verifyVoteExtension.voteExtension.length === 0 ? ACCEPT : REJECT },
    };
  }
  if (request.listSnapshots) return { listSnapshots: { snapshots: [] } };
  if (request.offerSnapshot) return { offerSnapshot: { result: ResponseOfferSnapshot_Result.ABORT } };
  if (request.loadSnapshotChunk) return { loadSnapshotChunk: { chunk: NO_BYTES } };
  if (request.applySnapshotChunk) {
    const result = ResponseApplySnapshotChunk_Result.ABORT;
    return { applySnapshotChunk: { result, refetchChunks: [], rejectSenders: [] } };
  }
  throw new ProtocolError("a request names no method of ABCI 2.0, which CometBFT 0.38 speaks");
}

function isBlank(json: Uint8Array): boolean {
  return json.length < 64 && /^\s*(null|""|\{\s*\})?\s*$/.test(utf8Text(json));
}

function natural(value: bigint, what: string): number {
  if (value < 0n || value >= Number.MAX_SAFE_INTEGER)
    throw new ProtocolError(`${what} must be from 0 to 2^53 - 2, not ${value}`);
  return Number(value);
}

function millisecondsSince(start: number): number {
  return Math.round((performance.now() - start) * 10) / 10;
}
