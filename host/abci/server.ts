import { once } from "node:events";
import { type AddressInfo, createServer, type Socket } from "node:net";
import type { Request, Response } from "cosmjs-types/tendermint/abci/types";
import { NEWEST } from "../../runtime/protocol.js";
import type { Store } from "../chain/store.js";
import { StoreError } from "../store-error.js";
import { checkNatural } from "../wire/intent.js";
import { Application, type ApplicationOptions } from "./application.js";
import { converse } from "./connection.js";
import type { Log } from "./log.js";
import type { Metrics } from "./metrics.js";
import { checkSocketPath, listenAtPath } from "./unix-socket.js";

/** CometBFT's blocks take at most 100 MiB. */
const DEFAULT_MAX_FRAME_BYTES = 128 << 20;
/** CometBFT opens four. */
const MAX_CONNECTIONS = 16;
const LOOPBACK = "127.0.0.1";

export interface AbciOptions extends ApplicationOptions {
  /** 127.0.0.1 unless given. ABCI has no authentication: whoever can connect can commit blocks. */
  readonly host?: string;
  /** 26658 unless given; 0 takes a free one. */
  readonly port?: number;
  /** A Unix socket to listen on, in place of a host and a port. */
  readonly path?: string;
  /** The largest request: 128 MiB unless given. */
  readonly maxFrameBytes?: number;
  /** Whether to spend a few seconds on made-up blocks before listening, so that the first real ones are not slow. */
  readonly warmUp?: boolean;
  /** Where to serve `/metrics` to Prometheus: nowhere without this, and otherwise 127.0.0.1 and 26661 unless given. */
  readonly metrics?: { readonly host?: string; readonly port?: number };
}

export interface AbciServer {
  /** Empty and 0 for a Unix socket. */
  readonly host: string;
  readonly port: number;
  readonly path?: string;
  readonly metrics?: { readonly host: string; readonly port: number };
  /** Settles once the server has stopped, as it does at `haltHeight`. It rejects with the fault, if one stopped it. */
  readonly closed: Promise<void>;
  /** Stops answering, and waits for the block in hand. The store stays open. */
  close(): Promise<void>;
}

/**
 * Serves a store to CometBFT. Resolves once it listens.
 *
 * @example
 * const store = new LmdbStore("chain");
 * const server = await serveAbci(store, { chainId: "demo", genesis: genesis({ protocol: 2 }), port: 26658 });
 * process.once("SIGINT", () => server.close());
 * await server.closed;
 * await store.close();
 */
export async function serveAbci(store: Store, options: AbciOptions): Promise<AbciServer> {
  checkAddresses(options);
  const { host = LOOPBACK, port = 26658, path } = options;
  const maxFrameBytes = checkNatural(options.maxFrameBytes ?? DEFAULT_MAX_FRAME_BYTES, "maxFrameBytes");
  let metrics: Metrics | undefined;
  const log: Log = (entry) => {
    metrics?.logged(entry);
    options.log?.(entry);
  };
  const application = new Application(store, options, log);
  const sockets = new Set<Socket>();
  const faults: unknown[] = [];

  function stop(): void {
    if (server.listening) server.close();
    metrics?.close();
    for (const socket of sockets) socket.destroy();
  }

  function fail(fault: unknown): void {
    faults.push(fault);
    stop();
  }

  async function answer(request: Request): Promise<Response> {
    const start = performance.now();
    const response = await application.answer(request);
    metrics?.answered(response, performance.now() - start);
    return response;
  }

  const server = createServer({ allowHalfOpen: true, noDelay: true }, (socket) => {
    sockets.add(socket);
    socket.on("close", () => {
      sockets.delete(socket);
      if (sockets.size === 0 && server.listening) application.disconnected();
    });
    socket.on("error", () => socket.destroy());
    converse(socket, { answer, maxFrameBytes, log }).catch(fail);
  });
  server.maxConnections = MAX_CONNECTIONS;

  let scraped: AddressInfo | undefined;
  try {
    if (options.warmUp) {
      const { rehearse } = await import("./warm-up.js");
      await rehearse(application.nextProtocol ?? NEWEST, store).catch((error) => {
        // A node with no room for that can still answer queries.
        if (!(error instanceof StoreError)) throw error;
        log({ event: "warning", reason: `the node could not warm up: ${error.message}` });
      });
      await application.warmUp();
    }
    if (options.metrics) {
      metrics = new (await import("./metrics.js")).Metrics(() => application.position);
      scraped = await metrics.listen(options.metrics.host ?? LOOPBACK, options.metrics.port ?? 26661);
    }
    if (path === undefined) await once(server.listen({ host, port }), "listening");
    else await listenAtPath(server, path);
  } catch (error) {
    stop();
    await application.close();
    throw error;
  }
  server.on("error", fail);
  application.ended.then(stop, fail);

  const closed = new Promise((resolve) => server.once("close", resolve)).then(async () => {
    await application.close();
    if (faults.length > 0) throw faults[0];
  });
  const address = server.address() as AddressInfo | string;
  return {
    ...(typeof address === "string" ? { host: "", port: 0, path } : { host: address.address, port: address.port }),
    ...(scraped && { metrics: { host: scraped.address, port: scraped.port } }),
    closed,
    close(): Promise<void> {
      stop();
      return closed;
    },
  };
}

function checkAddresses({ host, port, path, metrics }: AbciOptions): void {
  // Node takes an empty host for every interface.
  for (const given of [host, metrics?.host]) {
    if (given === undefined || (typeof given === "string" && given !== "")) continue;
    throw new TypeError('host must name an interface, such as "127.0.0.1"');
  }
  if (path === undefined) return;
  if (host !== undefined || port !== undefined) throw new TypeError("give a path, or a host and a port, not both");
  checkSocketPath(path);
}
