/* The application hash of docs/spec/chain.md: SHA-256 of a sequence of canonical MessagePack items. */
import { sha256OfParts } from "#platform";
import { copyBytes } from "../../runtime/bytes.js";
import type { Protocol } from "../../runtime/protocol.js";
import type { Write } from "../state.js";
import { CODES, type Receipt } from "../validate/receipt.js";
import type { Timestamp } from "../value/types.js";
import { Writer } from "../value/writer.js";
import type { Origin } from "./head.js";

const PART_BYTES = 1 << 16;

export interface Outcome {
  readonly height: number;
  readonly time: Timestamp;
  readonly receipts: readonly Receipt[];
  readonly diff: readonly Write[];
}

export function hashGenesis(
  { chainId, firstHeight, blockGasLimit }: Origin,
  accounts: Iterable<Write>,
  protocol: Protocol,
): Uint8Array {
  return hashOf(function* (writer) {
    writer.string(protocol.hashDomains.genesis);
    writer.string(chainId);
    writer.integer(firstHeight);
    writer.integer(blockGasLimit);
    yield* writeEach(writer, accounts);
  });
}

export function hashBlock(
  previous: Uint8Array,
  { height, time, receipts, diff }: Outcome,
  protocol: Protocol,
): Uint8Array {
  return hashOf(function* (writer) {
    writer.string(protocol.hashDomains.block);
    writer.binary(previous);
    writer.integer(height);
    writer.timestamp(time);
    writer.array(receipts.length);
    for (const receipt of receipts) {
      writer.array(3);
      writer.integer(CODES.indexOf(receipt.code));
      writer.integer(receipt.gasUsed);
      writer.array(receipt.diff.length);
      yield* writeEach(writer, receipt.diff);
    }
    writer.array(diff.length);
    yield* writeEach(writer, diff);
  });
}

/** `write` yields the writer's content whenever it has grown large, so that no diff is held twice. */
function hashOf(write: (writer: Writer) => Iterable<Uint8Array>): Uint8Array {
  function* parts(): Iterable<Uint8Array> {
    const writer = new Writer(1024);
    yield* write(writer);
    yield writer.finish();
  }
  return copyBytes(sha256OfParts(parts()));
}

function* writeEach(writer: Writer, writes: Iterable<Write>): Iterable<Uint8Array> {
  for (const { address, account } of writes) {
    writer.array(account ? 3 : 1);
    writer.string(address);
    if (account) {
      writer.binary(account.state);
      writer.binary(account.predicates);
    }
    if (writer.length >= PART_BYTES) {
      yield writer.bytes.subarray(0, writer.length);
      writer.length = 0;
    }
  }
}
