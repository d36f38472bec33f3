/* ABCI's socket framing: each message is protobuf, after its length as an unsigned varint. */
import { Request, Response } from "cosmjs-types/tendermint/abci/types";
import type { ProtobufWriter } from "./protobuf-writer.js";
import { ProtocolError } from "./protocol-error.js";

const MAX_VARINT_BYTES = 10;

/** Cuts a stream into frames. A length is only a claim, so memory grows with the bytes that have come. */
export class FrameReader {
  private length = 0;
  private lengthBytes = 0;
  /** Undefined while the length is being read. */
  private parts: Uint8Array[] | undefined;
  private received = 0;

  constructor(private readonly maxBytes: number) {}

  /** The frames that a chunk completes. */
  *read(chunk: Uint8Array): Iterable<Uint8Array> {
    for (let at = 0; at < chunk.length; ) {
      if (this.parts) {
        const part = chunk.subarray(at, at + this.length - this.received);
        this.parts.push(part);
        this.received += part.length;
        at += part.length;
      } else this.readLength(chunk[at++]);
      if (this.parts && this.received === this.length) {
        const frame = this.parts.length === 1 ? this.parts[0] : Buffer.concat(this.parts);
        this.parts = undefined;
        this.length = this.lengthBytes = this.received = 0;
        yield frame;
      }
    }
  }

  private readLength(byte: number): void {
    this.length += (byte & 0x7f) * 128 ** this.lengthBytes++;
    if (this.length > this.maxBytes)
      throw new ProtocolError(`a frame is larger than the limit of ${this.maxBytes} bytes`);
    if (byte < 0x80) this.parts = [];
    else if (this.lengthBytes === MAX_VARINT_BYTES) throw new ProtocolError("a frame's length is not a varint");
  }
}

export function decodeRequest(frame: Uint8Array): Request {
  try {
    return Request.decode(frame);
  } catch (cause) {
    throw new ProtocolError("a frame is not a request of ABCI 2.0, which CometBFT 0.38 speaks", { cause });
  }
}

export function writeFrame(writer: ProtobufWriter, response: Response): void {
  Response.encode(response, writer.fork()).ldelim();
}
