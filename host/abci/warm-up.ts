/*
 * Plays CometBFT's part for a few blocks of made-up payments, on a chain that is then thrown away. The engine optimises code
 * only once it has run for a while, and without this a node's first few thousand transactions take twice as long.
 */
import { Request } from "cosmjs-types/tendermint/abci/types";
import type { Protocol } from "../../runtime/protocol.js";
import { CHAIN_ID, ledger } from "../block/warm-up.js";
import { facilitiesOf } from "../chain/facilities.js";
import type { Store } from "../chain/store.js";
import { MemoryState } from "../memory-state.js";
import { Application } from "./application.js";
import { decodeRequest, FrameReader, writeFrame } from "./frames.js";
import { ProtobufWriter } from "./protobuf-writer.js";

const ROUNDS = 12;
const BLOCK_TRANSACTIONS = 64;

/** It leaves the store as it is, and works on others of the same kind, since optimised code is tied to the kind. */
export async function rehearse(protocol: Protocol, like: Store): Promise<void> {
  const { state, transactions } = ledger(protocol);
  const script = scriptOf(transactions);
  const writer = new ProtobufWriter();
  async function play(store: Store): Promise<void> {
    const application = new Application(store, { chainId: CHAIN_ID, genesis: state, workers: 0 }, () => {});
    try {
      for (const frame of new FrameReader(script.length).read(script)) {
        writeFrame(writer, await application.answer(decodeRequest(frame)));
        writer.finish();
      }
    } finally {
      await application.close();
    }
  }
  for (let round = 0; round < ROUNDS; round++) await (facilitiesOf(like)?.lendStore(play) ?? play(new MemoryState()));
}

/** The requests, as they would come from a socket. */
function scriptOf(transactions: Uint8Array[]): Uint8Array {
  const writer = new ProtobufWriter();
  const add = (request: object): unknown => Request.encode(Request.fromPartial(request), writer.fork()).ldelim();
  add({ initChain: { chainId: CHAIN_ID } });
  for (let height = 1, start = 0; start < transactions.length; height++, start += BLOCK_TRANSACTIONS) {
    const txs = transactions.slice(start, start + BLOCK_TRANSACTIONS);
    for (const tx of txs) add({ checkTx: { tx } });
    add({ flush: {} });
    add({ prepareProposal: { txs, maxTxBytes: 2 ** 30 } });
    add({ processProposal: { txs } });
    add({ finalizeBlock: { txs, height, time: { seconds: 1_800_000_000 } } });
    add({ commit: {} });
  }
  return writer.finish();
}
