/* One of CometBFT's connections: its requests are answered one at a time, in order. */
import type { Socket } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import type { Request, Response } from "cosmjs-types/tendermint/abci/types";
import { decodeRequest, FrameReader, writeFrame } from "./frames.js";
import type { Log } from "./log.js";
import { ProtobufWriter } from "./protobuf-writer.js";
import { ProtocolError } from "./protocol-error.js";

/** How long a connection that serves strangers may keep the others waiting. */
const TURN_MS = 10;
/** It then rests. One turn of the event loop would read only 64 kB of a block that is arriving. */
const REST_MS = 1;
/** How long a peer has to read its last response. */
const LINGER_MS = 1000;
/** Responses that take this much are sent without waiting for more. */
const BATCH_BYTES = 1 << 16;

export interface Service {
  answer(request: Request): Promise<Response>;
  readonly maxFrameBytes: number;
  readonly log: Log;
}

/** Rejects only with a fault of the machine. */
export async function converse(socket: Socket, { answer, maxFrameBytes, log }: Service): Promise<void> {
  const reader = new FrameReader(maxFrameBytes);
  const responses = new Responses(socket);
  let worked = 0;
  try {
    for await (const chunk of chunksOf(socket)) {
      for (const frame of reader.read(chunk)) {
        if (socket.destroyed) return;
        const start = performance.now();
        const request = decodeRequest(frame);
        responses.add(await answer(request));
        if (request.checkTx || request.query || request.loadSnapshotChunk) worked += performance.now() - start;
        if (socket.writableNeedDrain) await drained(socket);
        if (worked < TURN_MS) continue;
        await sleep(REST_MS);
        worked = 0;
      }
    }
  } catch (error) {
    if (!(error instanceof ProtocolError)) throw error;
    log({ event: "refused", reason: error.message });
    responses.add({ exception: { error: error.message } });
  } finally {
    responses.send();
  }
  // Closing with input unread would reset the connection, and the peer could lose the response.
  socket.end().resume();
  setTimeout(() => socket.destroy(), LINGER_MS).unref();
}

/** Sends the responses that are ready together in one write, since a write costs about as much as a check does. */
class Responses {
  private readonly writer = new ProtobufWriter();

  constructor(private readonly socket: Socket) {}

  add(response: Response): void {
    // This runs once no promise is left to go on with, which is when the connection has to wait for something.
    if (this.writer.len === 0) process.nextTick(this.send);
    writeFrame(this.writer, response);
    if (this.writer.len >= BATCH_BYTES) this.send();
  }

  readonly send = (): void => {
    if (this.writer.len > 0) this.socket.write(this.writer.finish());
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
