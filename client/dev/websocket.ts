import type { WebSocket } from "ws";
import type { DevBlock } from "./blocks.js";
import type { CometJson } from "./comet-json.js";
import { type Consensus, Declined } from "./consensus.js";
import { answerText } from "./json-rpc.js";
import type { Methods } from "./methods.js";
import { type Attributes, attributesOf, parseQuery } from "./search.js";

/** As in CometBFT, so that a program which needs more finds out here. */
const MOST_SUBSCRIPTIONS = 5;
const MOST_UNSENT_BYTES = 64 << 20;

/** Serves every method on one socket, and subscriptions to the events `NewBlock`, `NewBlockHeader` and `Tx`. */
export function serveSocket(socket: WebSocket, consensus: Consensus, json: CometJson, methods: Methods): void {
  const subscriptions = new Map<unknown, { id: unknown; matches: (attributes: Attributes) => boolean }>();
  const send = (message: unknown): void => {
    if (socket.bufferedAmount > MOST_UNSENT_BYTES) socket.terminate();
    else if (message !== undefined) socket.send(JSON.stringify(message));
  };
  const publish = (type: string, events: Attributes, value: () => object): void => {
    for (const [query, { id, matches }] of subscriptions) {
      if (!matches(events)) continue;
      send({
        jsonrpc: "2.0",
        id,
        result: { query, data: { type: `tendermint/event/${type}`, value: value() }, events },
      });
    }
  };
  const announce = (block: DevBlock): void => {
    publish("NewBlock", { "tm.event": ["NewBlock"] }, () => json.block(block));
    publish("NewBlockHeader", { "tm.event": ["NewBlockHeader"] }, () => ({ header: json.header(block) }));
    block.txs.forEach(({ tx, result }, index) => {
      publish("Tx", attributesOf({ block, index }), () => ({
        TxResult: { height: String(block.height), index, tx, result },
      }));
    });
  };
  const withSubscriptions = (id: unknown): Methods => ({
    ...methods,
    subscribe: ({ query }) => {
      if (subscriptions.has(query)) throw new Declined("already subscribed");
      if (subscriptions.size === MOST_SUBSCRIPTIONS)
        throw new Declined(`max_subscriptions_per_client ${MOST_SUBSCRIPTIONS} reached`);
      subscriptions.set(query, { id, matches: parseQuery(query) });
      return {};
    },
    unsubscribe: ({ query }) => {
      if (!subscriptions.delete(query)) throw new Declined("subscription not found");
      return {};
    },
    unsubscribe_all: () => {
      subscriptions.clear();
      return {};
    },
  });

  consensus.on("block", announce);
  socket.on("close", () => consensus.off("block", announce));
  socket.on("error", () => socket.terminate());
  socket.on("message", (data) => answerText(String(data), withSubscriptions).then(send, () => socket.terminate()));
}
