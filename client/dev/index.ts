import { once } from "node:events";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { Application } from "../../host/abci/application.js";
import { readHead } from "../../host/chain/head.js";
import type { Accounts } from "../../host/chain/start.js";
import type { Store } from "../../host/chain/store.js";
import { MemoryState } from "../../host/memory-state.js";
import { checkOptions } from "../../host/options.js";
import { protocolOf } from "../../host/state.js";
import { checkNatural } from "../../host/wire/intent.js";
import { NEWEST } from "../../runtime/protocol.js";
import { Blocks, type Judged } from "./blocks.js";
import { CometJson } from "./comet-json.js";
import { Consensus, Declined } from "./consensus.js";
import { DEV_CHAIN_ID, devGenesis } from "./genesis.js";
import { Origins } from "./origins.js";
import { devServer } from "./server.js";

export interface DevOptions {
  /** The first accounts: a token and funded wallets unless given. Those of protocol 1 are upgraded in the first block. */
  readonly genesis?: Accounts;
  /** "dev" unless given. */
  readonly chainId?: string;
  /** The height and the time of the first block, which is empty: 1 and now unless given. */
  readonly firstHeight?: number;
  readonly firstTime?: Date;
  /** 127.0.0.1 unless given. */
  readonly host?: string;
  /** A free one unless given. */
  readonly port?: number;
  /** A folder that keeps the chain from one start to the next. Without one it lives in memory. */
  readonly data?: string;
  /** The other sites whose pages may use the chain, such as "http://localhost:5173". */
  readonly allowOrigins?: readonly string[];
  /** In milliseconds, how long a transaction waits for its block: 0 unless given. */
  readonly blockTime?: number;
  /** How many transactions may wait: 5,000 unless given. */
  readonly mempoolSize?: number;
  readonly log?: (entry: DevLogEntry) => void;
}

export type DevLogEntry =
  | { event: "transaction"; hash: string; code: string; gasUsed: number; message?: string; height?: number }
  | { event: "refused"; reason: string };

export interface DevChain {
  /** For `connect`, and for a browser, which gets the explorer. */
  readonly url: string;
  readonly host: string;
  readonly port: number;
  readonly chainId: string;
  /** Of the last block. */
  readonly height: number;
  /** Moves the chain's clock forward by `seconds`, and then makes `blocks` blocks: one unless given. */
  advance(by?: { readonly blocks?: number; readonly seconds?: number }): Promise<{ height: number; time: Date }>;
  close(): Promise<void>;
  /** Settles when the chain has stopped. It rejects if a fault stopped it. */
  readonly closed: Promise<void>;
}

const OPTIONS = "genesis chainId firstHeight firstTime host port data allowOrigins blockTime mempoolSize log".split(
  " ",
);
const LONGEST_BLOCK_TIME = 24 * 60 * 60 * 1000;

/**
 * Starts a development chain in this process: what `proviso dev` runs.
 *
 * @example
 * const chain = await startDev();
 * const client = await connect(chain.url);
 * await chain.advance({ seconds: 3600 });
 * await chain.close();
 */
export async function startDev(options: DevOptions = {}): Promise<DevChain> {
  checkOptions("startDev", options, OPTIONS);
  const { host = "127.0.0.1", port = 0, allowOrigins = [], data, log = () => {} } = options;
  const origins = new Origins(allowOrigins, host);
  const store = data === undefined ? new MemoryState() : await openStore(data);
  let consensus: Consensus | undefined;
  const release = async (): Promise<void> => {
    await consensus?.close();
    if ("close" in store) await store.close();
  };
  try {
    const chain = await startConsensus(store, options);
    consensus = chain;
    const report = ({ hash, result }: Judged, height?: number): void =>
      log({
        event: "transaction",
        hash,
        code: result.info,
        gasUsed: Number(result.gas_used),
        message: result.log || undefined,
        height,
      });
    chain.on("rejected", (rejected) => report(rejected));
    chain.on("block", ({ txs, height }) => {
      for (const judged of txs) report(judged, height);
    });

    let stop: (fault?: unknown) => void = () => {};
    const stopping = new Promise<unknown>((resolve) => {
      stop = resolve;
    });
    const { chainId } = chain.options;
    const { server, drop } = devServer({
      consensus: chain,
      json: new CometJson(chain.blocks, chainId, NEWEST.version),
      origins,
      funded: options.genesis === undefined,
      onRefusal: (reason) => log({ event: "refused", reason }),
      onFault: stop,
    });
    chain.on("fault", stop);
    await once(server.listen(port, host), "listening");
    const closed = stopping.then(async (fault) => {
      server.close();
      drop();
      await release();
      if (fault !== undefined) throw fault;
    });
    const bound = server.address() as AddressInfo;
    const reachable = { "0.0.0.0": "127.0.0.1", "::": "::1" }[bound.address] ?? bound.address;
    return {
      url: `http://${reachable.includes(":") ? `[${reachable}]` : reachable}:${bound.port}`,
      host: bound.address,
      port: bound.port,
      chainId,
      get height() {
        return chain.blocks.last.height;
      },
      async advance(by = {}) {
        checkOptions("advance", by, ["blocks", "seconds"]);
        const { height, time } = await chain.advance(by.blocks ?? 1, by.seconds ?? 0).catch((error) => {
          throw error instanceof Declined ? new RangeError(error.message) : error;
        });
        return { height, time: new Date(time) };
      },
      close() {
        stop();
        return closed;
      },
      closed,
    };
  } catch (error) {
    await release();
    throw error;
  }
}

/** LMDB is native code, which a chain in memory need not load. */
async function openStore(data: string): Promise<Store & { close(): Promise<void> }> {
  if (typeof data !== "string" || data === "") throw new TypeError("data must be the path of a folder");
  const { LmdbStore } = await import("../../host/lmdb/index.js");
  return new LmdbStore(join(data, "accounts"));
}

async function startConsensus(store: Store, options: DevOptions): Promise<Consensus> {
  const { chainId = DEV_CHAIN_ID, firstHeight = 1, firstTime, data } = options;
  const blockTime = checkNatural(options.blockTime ?? 0, "blockTime");
  if (blockTime > LONGEST_BLOCK_TIME) throw new RangeError(`blockTime must be at most a day, not ${blockTime} ms`);
  const mempoolSize = checkNatural(options.mempoolSize ?? 5000, "mempoolSize");
  if (chainId === "") throw new TypeError("a chain id cannot be empty");
  const genesis = new Map(options.genesis ?? devGenesis());
  const upgrades = protocolOf(genesis) === NEWEST ? undefined : { [NEWEST.version]: firstHeight };
  const head = readHead(store);
  const blocks = new Blocks(data && join(data, "blocks.jsonl"), head?.time ? head.height : 0);
  const application = new Application(
    store,
    { chainId, genesis, upgrades, workers: 0, checkMs: Number.POSITIVE_INFINITY },
    () => {},
  );
  const consensus = new Consensus(application, store, blocks, { chainId, blockTime, mempoolSize });
  if (blocks.all.length === 0) await consensus.start(checkNatural(firstHeight, "firstHeight"), firstTime?.getTime());
  return consensus;
}
