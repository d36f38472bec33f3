import { once } from "node:events";
import { type AddressInfo, createServer, type Socket } from "node:net";
import { setImmediate as nextTurn } from "node:timers/promises";
import type { Store } from "../chain/store.js";
import { checkNatural } from "../wire/intent.js";
import { Application, type ApplicationOptions } from "./application.js";
import { decodeRequest, FrameReader, frameOf } from "./frames.js";
import { ProtocolError } from "./protocol-error.js";

/** CometBFT's blocks take at most 100 MiB. */
const DEFAULT_MAX_FRAME_BYTES = 128 << 20;
/** CometBFT opens four. */
const MAX_CONNECTIONS = 16;
/** How long one connection may keep the others waiting, so that a flood of CheckTx does not hold up consensus. */
const TURN_MS = 5;
/** How long a peer has to read its last response. */
const LINGER_MS = 1000;

export interface AbciOptions extends ApplicationOptions {
  /** 127.0.0.1 unless given. ABCI has no authentication: whoever can connect can commit blocks. */
  readonly host?: string;
  /** 26658 unless given; 0 takes a free one. */
  readonly port?: number;
  /** The largest request: 128 MiB unless given. */
  readonly maxFrameBytes?: number;
}

export interface AbciServer {
  readonly host: string;
  readonly port: number;
  /** Settles once the server has stopped. It rejects with the fault, if one stopped it. */
  readonly closed: Promise<void>;
  /** Stops answering, and waits for the block in hand. The store stays open. */
  close(): Promise<void>;
}

/** Serves a store to CometBFT 0.38. Resolves once it listens. */
export async function serveAbci(store: Store, options: AbciOptions): Promise<AbciServer> {
  const { host = "127.0.0.1", port = 26658, log = () => {} } = options;
  // Node takes an empty host for every interface.
  if (typeof host !== "string" || host === "") throw new TypeError('host must name an interface, such as "127.0.0.1"');
  const maxFrameBytes = checkNatural(options.maxFrameBytes ?? DEFAULT_MAX_FRAME_BYTES, "maxFrameBytes");
  const application = new Application(store, options, log);
  const sockets = new Set<Socket>();
  const faults: unknown[] = [];

  function stop(): void {
    if (server.listening) server.close();
    for (const socket of sockets) socket.destroy();
  }

  function fail(fault: unknown): void {
    faults.push(fault);
    stop();
  }

  async function converse(socket: Socket): Promise<void> {
    const reader = new FrameReader(maxFrameBytes);
    let turnStart = performance.now();
    try {
      for await (const chunk of chunksOf(socket)) {
        for (const frame of reader.read(chunk)) {
          if (socket.destroyed) return;
          const response = await application.answer(decodeRequest(frame));
          if (!socket.write(frameOf(response))) await drained(socket);
          if (performance.now() - turnStart < TURN_MS) continue;
          await nextTurn();
          turnStart = performance.now();
        }
      }
    } catch (error) {
      if (!(error instanceof ProtocolError)) throw error;
      log({ event: "refused", reason: error.message });
      socket.write(frameOf({ exception: { error: error.message } }));
    }
    // Closing with input unread would reset the connection, and the peer could lose the response.
    socket.end().resume();
    setTimeout(() => socket.destroy(), LINGER_MS).unref();
  }

  const server = createServer({ allowHalfOpen: true, noDelay: true }, (socket) => {
    sockets.add(socket);
    socket.on("close", () => sockets.delete(socket));
    socket.on("error", () => socket.destroy());
    converse(socket).catch(fail);
  });
  server.maxConnections = MAX_CONNECTIONS;
  await once(server.listen({ host, port }), "listening");
  server.on("error", fail);

  void application.ended.then(stop);

  const closed = new Promise((resolve) => server.once("close", resolve)).then(async () => {
    await application.close();
    if (faults.length > 0) throw faults[0];
  });
  const address = server.address() as AddressInfo;
  return {
    host: address.address,
    port: address.port,
    closed,
    close(): Promise<void> {
      stop();
      return closed;
    },
  };
}

/** A connection that breaks has simply ended: it is no fault of this machine. */
async function* chunksOf(socket: Socket): AsyncIterable<Uint8Array> {
  try {
    yield* socket.iterator({ destroyOnReturn: false });
  } catch {
    socket.destroy();
  }
}

function drained(socket: Socket): Promise<void> {
  return new Promise((resolve) => {
    const done = (): void => {
      socket.off("drain", done).off("close", done);
      resolve();
    };
    if (socket.destroyed) resolve();
    else socket.on("drain", done).on("close", done);
  });
}
