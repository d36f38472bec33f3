/* ABCI 2.0's methods, on a `Chain`. docs/spec/abci.md gives the mapping. */
import { createRequire } from "node:module";
import {
  CheckTxType,
  type Request,
  type RequestFinalizeBlock,
  type RequestInfo,
  type RequestInitChain,
  type Response,
  type ResponseFinalizeBlock,
  type ResponseInfo,
  ResponseInitChain,
  ResponseProcessProposal_ProposalStatus,
  ResponseVerifyVoteExtension_VerifyStatus,
} from "cosmjs-types/tendermint/abci/types";
import { toHex } from "../../runtime/bytes.js";
import { PROTOCOL_1, type Protocol } from "../../runtime/protocol.js";
import { Chain, type ChainOptions, type ExecutedBlock } from "../chain/chain.js";
import type { Store } from "../chain/store.js";
import { planOf } from "../chain/upgrade.js";
import { StoreError } from "../store-error.js";
import { Validator } from "../validator.js";
import { Timestamp } from "../value/types.js";
import { checkNatural } from "../wire/intent.js";
import { Checks, Declined } from "./checks.js";
import { validateMembers } from "./execution.js";
import { type Genesis, originOf } from "./genesis.js";
import { type Log, type LogEntry, millisecondsSince } from "./log.js";
import { type ApplicationOptions, atLeast } from "./options.js";
import { isProposable, type Member, membersOf, prepare } from "./proposal.js";
import { natural, ProtocolError } from "./protocol-error.js";
import { query } from "./query.js";
import { checkResultOf, eventsOf, resultOf, validatorUpdateOf } from "./results.js";
import { SnapshotSink, SnapshotSource } from "./state-sync.js";
import { Turns } from "./turns.js";
import { gasWarning, handshakeWarning, keyWarning, versionWarning } from "./warnings.js";

const { version } = createRequire(import.meta.url)("proviso/package.json");
const NO_BYTES = new Uint8Array();
/** During state sync, CometBFT takes transactions before the node has a chain. An exception would stop it. */
const NO_CHAIN = new Declined("busy", "the node has no chain yet: send this again when it has caught up");

/** How long a node that halts goes on answering, so that CometBFT can store the last block and pass it on. */
const HALT_LINGER_MS = 1000;

export type { ApplicationOptions, LogEntry };

export class Application {
  /** Resolves when the node has reached its `haltHeight`, and rejects with a fault that no request met. */
  readonly ended: Promise<void>;
  private end: () => void = () => {};
  private fail: (fault: unknown) => void = () => {};
  private readonly rules: ChainOptions;
  private readonly genesis: Genesis;
  private readonly defaultGasLimit: number;
  private readonly haltHeight: number;
  private readonly keepBlocks: number;
  private readonly checks: Checks;
  private readonly source: SnapshotSource;
  private readonly sink: SnapshotSink;
  private chain: Chain | undefined;
  /** How far the CometBFT that is connected has come: it starts with Info, and checks the answer against its blocks. */
  private session: "none" | "greeted" | "running" = "none";
  private finalized: { block: ExecutedBlock; executeMs: number } | undefined;
  /** After a restart of CometBFT, its old connection's request may still be running when the new one's arrives. */
  private readonly turns = new Turns();

  constructor(
    private readonly store: Store,
    options: ApplicationOptions,
    private readonly log: Log,
  ) {
    const { chainId, workers, signatureCache, genesis, upgrades } = options;
    if (!genesis) throw new TypeError("serveAbci needs a genesis: accounts, or a function that reads app_state");
    this.defaultGasLimit = new Validator({ chainId, workers, signatureCache }).blockGasLimit;
    planOf(upgrades);
    const progress = (accounts: number): void => log({ event: "progress", task: "state-root", accounts });
    this.rules = { chainId, workers, signatureCache, upgrades, progress };
    this.haltHeight = atLeast(1, options.haltHeight, "haltHeight");
    this.keepBlocks = atLeast(2, options.keepBlocks, "keepBlocks");
    this.checks = new Checks(chainId, options);
    this.ended = new Promise((resolve, reject) => {
      this.end = resolve;
      this.fail = reject;
    });
    this.source = new SnapshotSource(options.snapshots, log);
    const blockGasLimit = checkNatural(options.maxGas ?? this.defaultGasLimit, "maxGas");
    this.sink = new SnapshotSink(store, { chainId, blockGasLimit, upgrades }, log, () => {
      this.chain = new Chain(store, this.rules);
      log({ event: "restored", height: this.chain.height, hash: toHex(this.chain.hash).toUpperCase() });
    });
    // InitChain can come twice, and an iterator gives its accounts once. Those with a fingerprint come from a file.
    this.genesis = typeof genesis === "function" || "fingerprint" in genesis ? genesis : [...genesis];
    if (store.head()) {
      const accounts = typeof this.genesis === "function" ? undefined : this.genesis;
      this.chain = new Chain(store, { ...this.rules, genesis: accounts });
      if (this.halted) {
        throw new RangeError(`the node is to halt at height ${this.haltHeight}, and has reached ${this.chain.height}`);
      }
    }
  }

  /** Throws a `ProtocolError` for a request that CometBFT would not send. Anything else that it throws is a fault. */
  async answer(request: Request): Promise<Response> {
    const { echo, initChain, checkTx, prepareProposal, processProposal, finalizeBlock } = request;
    if (Object.values(request).filter(Boolean).length > 1) throw new ProtocolError("a request names two methods");
    if (echo) return { echo };
    if (request.flush) return { flush: {} };
    if (request.info) return { info: this.info(request.info) };
    this.session = "running";
    if (checkTx) {
      const recheck = checkTx.type === CheckTxType.RECHECK;
      const checked = this.chain ? await this.checks.admit(this.chain, checkTx.tx, recheck) : NO_CHAIN;
      return { checkTx: checkResultOf(checked) };
    }
    if (request.query) return { query: await query(this.chain, this.checks, request.query) };
    if (initChain) return { initChain: await this.turns.take(() => this.initChain(initChain)) };
    if (prepareProposal) {
      const { txs, maxTxBytes } = prepareProposal;
      return { prepareProposal: { txs: prepare(this.members(txs), Number(maxTxBytes), this.started.blockGasLimit) } };
    }
    if (processProposal) {
      const { ACCEPT, REJECT } = ResponseProcessProposal_ProposalStatus;
      const accepted = !this.halted && isProposable(this.members(processProposal.txs), this.started.blockGasLimit);
      return { processProposal: { status: accepted ? ACCEPT : REJECT } };
    }
    if (finalizeBlock) return { finalizeBlock: await this.turns.take(() => this.finalizeBlock(finalizeBlock)) };
    if (request.commit) {
      await this.turns.take(() => this.commit());
      const first = Math.min(this.lastHeight + 1 - this.keepBlocks, this.source.firstNeededBlock);
      return { commit: { retainHeight: BigInt(Math.max(0, first)) } };
    }
    if (request.listSnapshots) return { listSnapshots: this.source.list() };
    if (request.loadSnapshotChunk) return { loadSnapshotChunk: this.source.chunk(request.loadSnapshotChunk) };
    if (request.offerSnapshot) return { offerSnapshot: this.sink.offer(request.offerSnapshot) };
    if (request.applySnapshotChunk) return { applySnapshotChunk: this.sink.apply(request.applySnapshotChunk) };
    return answerUnused(request);
  }

  /** Of the last committed block. */
  get position(): { height: number; protocol: number } {
    return { height: this.lastHeight, protocol: this.chain?.protocol ?? PROTOCOL_1.version };
  }

  /** That of the next block. Undefined until there is a chain. */
  get nextProtocol(): Protocol | undefined {
    return this.chain?.nextProtocol;
  }

  /** Without a chain there are no workers to start yet. */
  async warmUp(): Promise<void> {
    await this.chain?.warmUp();
  }

  /** Call it when the last connection has ended. CometBFT never tells the node why it would not start. */
  disconnected(): void {
    if (this.session === "greeted" && this.lastHeight > 0) this.warn(handshakeWarning(this.lastHeight));
    this.session = "none";
  }

  /** Waits for the block in hand, then stops the workers. */
  async close(): Promise<void> {
    await this.checks.close();
    await this.turns.take(() => this.chain?.close());
    await this.source.close();
    this.sink.abandon();
  }

  private get started(): Chain {
    if (!this.chain) throw new ProtocolError("the node has no chain yet: InitChain comes first");
    return this.chain;
  }

  /** Zero until a block is committed, whatever the first height is: that makes CometBFT send InitChain again. */
  private get lastHeight(): number {
    return this.chain?.hasBlocks ? this.chain.height : 0;
  }

  private get halted(): boolean {
    return this.lastHeight >= this.haltHeight;
  }

  private members(transactions: readonly Uint8Array[]): Iterable<Member> {
    return membersOf(transactions, this.started.nextProtocol, this.checks.admitted);
  }

  private info(request: RequestInfo): ResponseInfo {
    if (this.session === "none") {
      this.session = "greeted";
      this.warn(versionWarning(request));
      if (this.chain?.hasBlocks) this.warn(gasWarning(this.chain.blockGasLimit));
    } else this.session = "running";
    const lastBlockAppHash = this.chain?.hasBlocks ? this.chain.hash : NO_BYTES;
    return {
      data: "proviso",
      version,
      appVersion: BigInt(this.position.protocol),
      lastBlockHeight: BigInt(this.lastHeight),
      lastBlockAppHash,
    };
  }

  private async initChain(request: RequestInitChain): Promise<ResponseInitChain> {
    const { chainId } = this.rules;
    if (this.chain?.hasBlocks) throw new ProtocolError(`InitChain came after block ${this.chain.height}`);
    const { blockGasLimit = this.defaultGasLimit, ...origin } = originOf(request, chainId, this.genesis);
    const previous = this.chain;
    this.sink.abandon();
    try {
      this.chain = new Chain(this.store, { ...this.rules, ...origin, blockGasLimit });
    } catch (error) {
      throw error instanceof StoreError && error.code === "other-chain" ? new ProtocolError(error.message) : error;
    }
    const { hash, protocol, validators } = this.chain;
    this.finalized = undefined;
    this.checks.committed();
    await previous?.close();
    this.log({ event: "genesis", chainId, hash: toHex(hash).toUpperCase(), blockGasLimit });
    this.warn(gasWarning(blockGasLimit));
    this.warn(keyWarning(request));
    // CometBFT learns the limit that -1 stood for. It takes the app's version from these parameters once any are given.
    const limits = request.consensusParams?.block;
    const block = limits && { maxBytes: limits.maxBytes, maxGas: BigInt(blockGasLimit) };
    return ResponseInitChain.fromPartial({
      appHash: hash,
      validators: validators.map(validatorUpdateOf),
      consensusParams: { block, version: { app: BigInt(protocol) } },
    });
  }

  private warn(reason: string | undefined): void {
    if (reason) this.log({ event: "warning", reason });
  }

  private async finalizeBlock({ txs, height, time }: RequestFinalizeBlock): Promise<ResponseFinalizeBlock> {
    const chain = this.started;
    if (time.nanos < 0 || time.nanos > 999_999_999)
      throw new ProtocolError(`a block's time has ${time.nanos} nanoseconds`);
    const next = { height: natural(height, "a height"), time: new Timestamp(time.seconds, time.nanos) };
    const problem = this.halted ? `the node has halted at height ${chain.height}` : chain.whyNotNext(next);
    if (problem) throw new ProtocolError(problem);
    const start = performance.now();
    const { nextProtocol } = chain;
    const upgrades = nextProtocol.version !== chain.protocol;
    if (upgrades) this.log({ event: "upgrade", protocol: nextProtocol.version, height: next.height });
    const members = [...this.members(txs)];
    const execution = chain.executeBy((validator, state, at) => validateMembers(validator, members, state, at), next);
    const block = await this.checks.yieldTo(execution);
    this.finalized = { block, executeMs: millisecondsSince(start) };
    const txResults = block.receipts.map((receipt, i) => resultOf(receipt, members[i].gasLimit, eventsOf(receipt)));
    // State sync holds the version in a header against the one that Info gives.
    const consensusParamUpdates = upgrades ? { version: { app: BigInt(nextProtocol.version) } } : undefined;
    const validatorUpdates = block.validatorUpdates.map(validatorUpdateOf);
    return { events: [], txResults, validatorUpdates, consensusParamUpdates, appHash: block.hash };
  }

  private commit(): void {
    if (!this.finalized) throw new ProtocolError("Commit came with no FinalizeBlock before it");
    const { block, executeMs } = this.finalized;
    const start = performance.now();
    this.started.commit(block);
    this.checks.committed();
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
    this.source.committed(this.started).catch(this.fail);
    if (this.halted) {
      this.log({ event: "halt", height: block.height });
      setTimeout(this.end, HALT_LINGER_MS).unref();
    }
  }
}

/** Proviso has no vote extensions. */
function answerUnused(request: Request): Response {
  if (request.extendVote) return { extendVote: { voteExtension: NO_BYTES } };
  if (!request.verifyVoteExtension) throw new ProtocolError("a request names no method of ABCI 2.0");
  const { ACCEPT, REJECT } = ResponseVerifyVoteExtension_VerifyStatus;
  return { verifyVoteExtension: { status: request.verifyVoteExtension.voteExtension.length === 0 ? ACCEPT : REJECT } };
}
