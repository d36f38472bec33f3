import { getSystemErrorMap } from "node:util";
import { parseState, type StateFile } from "../client/json/index.js";
import { InputError, quote } from "../client/text/index.js";
import { type AbciOptions, type AbciServer, serveAbci } from "../host/abci/index.js";
import { readHead } from "../host/chain/head.js";
import { type MemoryState, StoreError, Validator } from "../host/index.js";
import { LmdbStore } from "../host/lmdb/index.js";
import { toHex } from "../runtime/bytes.js";
import { readStateFile } from "./documents.js";
import { Exit } from "./exit.js";

export interface Listen {
  readonly host: string;
  readonly port: number;
}

export interface NodeOptions {
  readonly data: string;
  readonly chainId?: string;
  readonly genesis?: string;
  readonly listen: Listen;
  readonly workers?: number;
  readonly maxFrameBytes?: number;
}

const SIGNALS = ["SIGINT", "SIGTERM"] as const;

/** Runs until a signal or a fault. What keeps the node from starting is bad input; what stops it later is a fault. */
export async function runNode(options: NodeOptions): Promise<void> {
  const abci = abciOptions(options);
  let store: LmdbStore | undefined;
  let server: AbciServer;
  try {
    store = new LmdbStore(options.data);
    server = await serveAbci(store, abci);
  } catch (error) {
    await store?.close();
    throw startError(error, options);
  }

  // A second signal finds no listener, and so ends the process at once. That loses nothing either.
  const unlisten = (): void => {
    for (const signal of SIGNALS) process.off(signal, stop);
  };
  const stop = (): void => {
    unlisten();
    void server.close();
  };
  for (const signal of SIGNALS) process.on(signal, stop);
  const { host, port } = server;
  log({ event: "listening", host, port, chainId: abci.chainId, ...position(store), node: process.version });
  if (!/^(127\.|::1$)/.test(host)) {
    log({ event: "warning", reason: "ABCI has no authentication: whoever can reach this port can commit blocks" });
  }
  try {
    await server.closed;
    log({ event: "stopped", ...position(store) });
  } catch (fault) {
    const stack = fault instanceof Error && !(fault instanceof StoreError) ? fault.stack : undefined;
    log({ event: "fault", reason: fault instanceof Error ? fault.message : String(fault), stack });
    process.exitCode = Exit.fault;
  } finally {
    unlisten();
    await store.close();
  }
}

function abciOptions({ data, genesis, listen, workers, maxFrameBytes, ...options }: NodeOptions): AbciOptions {
  if (data === "") throw new InputError({ message: "--data needs the path of a folder" });
  const file = genesis === undefined ? undefined : readStateFile(genesis);
  const chainId = options.chainId ?? file?.chainId;
  if (chainId === undefined) {
    const help = "pass --chain-id with the chain_id of CometBFT's genesis.json";
    throw new InputError({
      message: "the node needs a chain id, so that it never runs on another chain's folder",
      help,
    });
  }
  try {
    new Validator({ chainId, workers });
  } catch (error) {
    throw error instanceof TypeError || error instanceof RangeError
      ? new InputError({ message: error.message })
      : error;
  }
  const accounts = file
    ? accountsOf(file, chainId, genesis)
    : (appState: Uint8Array) => readAppState(appState, chainId);
  return { chainId, genesis: accounts, ...listen, workers, maxFrameBytes, log };
}

/** It is given no way to read files: every validator must get the same accounts from the same genesis. */
function readAppState(appState: Uint8Array, chainId: string): MemoryState {
  if (appState.length === 0)
    throw new Error("there is none. Put a state file's JSON there, or pass --genesis to the node");
  return accountsOf(parseState(appState, { file: "app_state" }), chainId, "app_state");
}

function accountsOf({ state, chainId }: StateFile, expected: string, file: string | undefined): MemoryState {
  if (chainId !== undefined && chainId !== expected) {
    throw new InputError({ message: `this state is for the chain ${quote(chainId)}, not ${quote(expected)}`, file });
  }
  if (!state.get("/")) {
    const help = 'add the account "/", whose guard says who may create top-level accounts';
    throw new InputError({ message: "this state has no root account", file, help });
  }
  return state;
}

function startError(error: unknown, { data, listen }: NodeOptions): unknown {
  if (error instanceof StoreError) {
    return new InputError({ message: error.message, file: error.message.includes(data) ? undefined : data });
  }
  const { syscall, errno = 0 } = error as NodeJS.ErrnoException;
  if (syscall !== "listen" && syscall !== "getaddrinfo") return error;
  const message = `cannot listen on ${listen.host}:${listen.port}: ${getSystemErrorMap().get(errno)?.[1] ?? error}`;
  return new InputError({ message, help: "choose another address with --listen" });
}

function position(store: LmdbStore): object {
  const head = readHead(store);
  return head ? { height: head.height, hash: toHex(head.hash).toUpperCase() } : {};
}

function log(entry: object): void {
  process.stdout.write(`${JSON.stringify({ time: new Date(), ...entry })}\n`);
}
