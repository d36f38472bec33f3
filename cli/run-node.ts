import { join } from "node:path";
import { getSystemErrorMap } from "node:util";
import { InputError, quote } from "../client/text/index.js";
import { type AbciOptions, type AbciServer, serveAbci } from "../host/abci/index.js";
import { readHead } from "../host/chain/head.js";
import type { Accounts } from "../host/chain/start.js";
import { StoreError, Validator } from "../host/index.js";
import { LmdbStore } from "../host/lmdb/index.js";
import { toHex } from "../runtime/bytes.js";
import { Exit } from "./exit.js";
import { type Genesis, genesisIn, openGenesis } from "./genesis-file.js";
import { isLoopback, type Listen } from "./listen.js";
import { onStopRequest } from "./stop-requests.js";

export interface NodeOptions {
  readonly data: string;
  readonly chainId?: string;
  readonly genesis?: string;
  readonly listen: Listen | { readonly path: string };
  readonly upgrade?: Readonly<Record<number, number>>;
  readonly haltHeight?: number;
  readonly keepBlocks?: number;
  readonly snapshotInterval?: number;
  readonly keepSnapshots?: number;
  readonly maxGas?: number;
  readonly checkMs?: number;
  readonly checkGas?: number;
  readonly metrics?: Listen;
  readonly workers?: number;
  readonly warmUp: boolean;
  readonly maxFrameBytes?: number;
}

/** Runs until it is stopped, halts or fails. What keeps the node from starting is bad input; what stops it later is a fault. */
export async function runNode(options: NodeOptions): Promise<void> {
  let store: LmdbStore | undefined;
  let abci: AbciOptions;
  let server: AbciServer;
  try {
    abci = abciOptions(options);
    store = new LmdbStore(options.data);
    server = await serveAbci(store, abci);
  } catch (error) {
    await store?.close();
    throw startError(error, options);
  }

  const unwatch = onStopRequest(() => void server.close().catch(() => {}));
  const { host, port, path, metrics } = server;
  const { chainId, upgrades } = abci;
  log({ event: "listening", host, port, path, metrics, chainId, ...position(store), upgrades, node: process.version });
  if (path === undefined && !isLoopback(host)) {
    log({ event: "warning", reason: "ABCI has no authentication: whoever can reach this port can commit blocks" });
  }
  try {
    await server.closed;
    log({ event: "stopped", ...position(store) });
  } catch (fault) {
    // A large genesis is first read when CometBFT starts the chain.
    if (fault instanceof InputError) throw fault;
    const stack = fault instanceof Error && !(fault instanceof StoreError) ? fault.stack : undefined;
    const code = fault instanceof StoreError ? fault.code : undefined;
    log({ event: "fault", reason: fault instanceof Error ? fault.message : String(fault), code, stack });
    process.exitCode = Exit.fault;
  } finally {
    unwatch();
    await store.close();
  }
}

function abciOptions({ data, genesis, listen, upgrade, ...options }: NodeOptions): AbciOptions {
  if (data === "") throw new InputError({ message: "--data needs the path of a folder" });
  const file = genesis === undefined ? undefined : openGenesis(genesis, logProgress);
  const chainId = options.chainId ?? file?.chainId;
  if (chainId === undefined) {
    const help = "pass --chain-id with the chain_id of CometBFT's genesis.json";
    throw new InputError({
      message: "the node needs a chain id, so that it never runs on another chain's folder",
      help,
    });
  }
  // Refused here, before a folder is made.
  new Validator({ chainId, workers: options.workers });
  const accounts = file
    ? accountsOf(file, chainId, genesis)
    : (appState: Uint8Array) => readAppState(appState, chainId);
  const snapshots = {
    folder: join(data, "snapshots"),
    interval: options.snapshotInterval,
    keep: options.keepSnapshots,
  };
  return { ...options, ...listen, chainId, genesis: accounts, upgrades: upgrade, snapshots, log };
}

/** It is given no way to read files: every validator must get the same accounts from the same genesis. */
function readAppState(appState: Uint8Array, chainId: string): Accounts {
  if (appState.length === 0)
    throw new Error("there is none. Put a state file's JSON there, or pass --genesis to the node");
  return accountsOf(genesisIn(appState, "app_state", logProgress), chainId, "app_state");
}

function accountsOf({ accounts, chainId }: Genesis, expected: string, file: string | undefined): Accounts {
  if (chainId !== undefined && chainId !== expected) {
    throw new InputError({ message: `this state is for the chain ${quote(chainId)}, not ${quote(expected)}`, file });
  }
  return accounts;
}

function logProgress(accounts: number): void {
  log({ event: "progress", task: "genesis", accounts });
}

function startError(error: unknown, { data, listen, metrics }: NodeOptions): unknown {
  if (error instanceof StoreError) {
    return new InputError({ message: error.message, file: error.message.includes(data) ? undefined : data });
  }
  if (error instanceof TypeError || error instanceof RangeError) return new InputError({ message: error.message });
  const { syscall, errno = 0, port, hostname } = error as NodeJS.ErrnoException & { port?: number; hostname?: string };
  if (syscall !== "listen" && syscall !== "getaddrinfo") return error;
  const ofMetrics = metrics && (port === metrics.port || hostname === metrics.host);
  const at = ofMetrics ? metrics : listen;
  const address = "path" in at ? at.path : `${at.host}:${at.port}`;
  return new InputError({
    message: `cannot listen on ${address}: ${getSystemErrorMap().get(errno)?.[1] ?? error}`,
    help: `choose another address with ${ofMetrics ? "--metrics" : "--listen"}`,
  });
}

function position(store: LmdbStore): object {
  const head = readHead(store);
  return head ? { height: head.height, hash: toHex(head.hash).toUpperCase(), protocol: head.protocol.version } : {};
}

function log(entry: object): void {
  process.stdout.write(`${JSON.stringify({ time: new Date(), ...entry })}\n`);
}
