/* The methods of CometBFT 0.38's RPC that `proviso/client` and `@cosmjs/tendermint-rpc` use, and `dev_advance`. */
import { decodeChainInfo } from "../../host/abci/messages.js";
import { fromHex, toHex } from "../../runtime/bytes.js";
import { fromBase64, toBase64 } from "../rpc/transport.js";
import { quote } from "../text/index.js";
import type { DevBlock, Judged } from "./blocks.js";
import type { CometJson } from "./comet-json.js";
import { type Consensus, Declined, LIMITS } from "./consensus.js";
import { attributesOf, parseQuery } from "./search.js";

export type Params = Readonly<Record<string, unknown>>;
export type Methods = Readonly<Record<string, (params: Params) => unknown>>;

/** JSON-RPC has a code of its own for these. */
export class BadParams extends Declined {}

const COMMIT_TIMEOUT = 10_000;

export function methodsOf(consensus: Consensus, json: CometJson): Methods {
  const { blocks, mempool, options } = consensus;

  const blockAt = ({ height: given }: Params): DevBlock => {
    const height = whole(given, "height") ?? blocks.last.height;
    const block = blocks.at(height);
    if (block) return block;
    throw new Declined(
      height > blocks.last.height
        ? `height ${height} must be less than or equal to the current blockchain height ${blocks.last.height}`
        : `height ${height} is not available, lowest height is ${blocks.all[0].height}`,
    );
  };
  const consensusParams = async (): Promise<object> => {
    const { blockGasLimit } = decodeChainInfo((await consensus.ask("query", { path: "/chain" })).value);
    return {
      block: { max_bytes: String(LIMITS.blockBytes), max_gas: String(blockGasLimit) },
      validator: { pub_key_types: ["ed25519"] },
      version: { app: String(json.protocol) },
    };
  };
  const broadcast = ({ tx }: Params): Promise<Judged> => consensus.broadcast(bytes(tx, "tx"));
  const waiting = (txs: string[] | null): object => {
    const total = String(mempool.size);
    return { n_txs: txs ? String(txs.length) : total, total, total_bytes: String(consensus.mempoolBytes), txs };
  };

  return {
    health: () => ({}),
    status: () => ({
      node_info: {
        protocol_version: { p2p: "8", block: "11", app: String(json.protocol) },
        id: json.validator.address.toLowerCase(),
        listen_addr: "none",
        network: options.chainId,
        // Clients choose their dialect by this.
        version: "0.38.0+proviso-dev",
        channels: "",
        moniker: "proviso dev",
        other: { tx_index: "on" },
      },
      sync_info: {
        ...json.position("latest", blocks.last),
        ...json.position("earliest", blocks.all[0]),
        catching_up: false,
      },
      validator_info: { ...json.validator, voting_power: "1" },
    }),
    genesis: async () => ({
      genesis: {
        genesis_time: new Date(blocks.all[0].time).toISOString(),
        chain_id: options.chainId,
        initial_height: String(blocks.all[0].height),
        consensus_params: await consensusParams(),
        validators: [{ ...json.validator, power: "1", name: "" }],
        app_hash: "",
      },
    }),
    consensus_params: async (params) => ({
      block_height: String(blockAt(params).height),
      consensus_params: await consensusParams(),
    }),
    validators: (params) => ({
      block_height: String(blockAt(params).height),
      validators: [{ ...json.validator, voting_power: "1", proposer_priority: "0" }],
      count: "1",
      total: "1",
    }),

    abci_info: async () => {
      const { data, version, appVersion } = await consensus.ask("info", {});
      const { height, after } = blocks.last;
      const last = { last_block_height: String(height), last_block_app_hash: toBase64(hex(after, "a hash")) };
      return { response: { data, version, app_version: String(appVersion), ...last } };
    },
    abci_query: async ({ path = "", data, height, prove }) => {
      if (typeof path !== "string") throw new BadParams("path must be a string");
      const request = {
        path,
        data: hex(data, "data"),
        height: BigInt(whole(height, "height") ?? 0),
        prove: prove === true,
      };
      const { key, value, proofOps, index, height: at, ...rest } = await consensus.ask("query", request);
      const ops = proofOps?.ops.map((op) => ({ type: op.type, key: toBase64(op.key), data: toBase64(op.data) }));
      const [keyText, valueText] = [key, value].map((part) => toBase64(part) || null);
      const numbers = { index: String(index), height: String(at) };
      return { response: { ...rest, ...numbers, key: keyText, value: valueText, proofOps: ops ? { ops } : null } };
    },

    block: (params) => json.block(blockAt(params)),
    // The header that proves the present state is the next one, so asking for it is work.
    header: async (params) => {
      if (whole(params.height, "height") === blocks.last.height + 1) await consensus.advance(1, 0);
      return { header: json.header(blockAt(params)) };
    },
    commit: (params) => {
      const block = blockAt(params);
      return {
        signed_header: { header: json.header(block), commit: json.commit(block) },
        canonical: block !== blocks.last,
      };
    },
    block_results: (params) => {
      const { height, txs, after } = blockAt(params);
      return {
        height: String(height),
        txs_results: txs.length > 0 ? txs.map(({ result }) => result) : null,
        finalize_block_events: null,
        validator_updates: null,
        consensus_param_updates: null,
        app_hash: toBase64(hex(after, "a hash")),
      };
    },
    blockchain: ({ minHeight, maxHeight }) => {
      const high = Math.min(whole(maxHeight, "maxHeight") || blocks.last.height, blocks.last.height);
      const low = Math.max(whole(minHeight, "minHeight") ?? 0, blocks.all[0].height, high - 19);
      if (low > high) throw new Declined(`min height ${low} can't be greater than max height ${high}`);
      const metas = Array.from({ length: high - low + 1 }, (_, i) => json.meta(blockAt({ height: high - i })));
      return { last_height: String(blocks.last.height), block_metas: metas };
    },
    block_search: (params) => {
      const matches = parseQuery(params.query);
      const found = blocks.all.filter(({ height }) => matches({ "block.height": [String(height)] }));
      return {
        blocks: pageOf(found, params, "desc").map((block) => json.block(block)),
        total_count: String(found.length),
      };
    },

    tx: ({ hash: given, prove }) => {
      refuseProof(prove);
      const hash = toHex(bytes(given, "hash")).toUpperCase();
      const place = blocks.find(hash);
      if (!place) throw new Declined(`tx (${hash}) not found`);
      return json.tx(place);
    },
    tx_search: (params) => {
      refuseProof(params.prove);
      const matches = parseQuery(params.query);
      const found = blocks.places.filter((place) => matches(attributesOf(place)));
      return { txs: pageOf(found, params, "asc").map((place) => json.tx(place)), total_count: String(found.length) };
    },
    num_unconfirmed_txs: () => waiting(null),
    unconfirmed_txs: ({ limit }) => waiting([...mempool.values()].slice(0, pageSize(limit)).map(toBase64)),

    broadcast_tx_async: async (params) => ({
      code: 0,
      data: "",
      log: "",
      codespace: "",
      hash: (await broadcast(params)).hash,
    }),
    broadcast_tx_sync: async (params) => {
      const { hash, result } = await broadcast(params);
      return { code: result.code, data: "", log: result.log, codespace: result.codespace, hash };
    },
    broadcast_tx_commit: async (params) => {
      const { hash, result: check_tx } = await broadcast(params);
      const block = check_tx.code === 0 ? await blockWith(consensus, hash) : undefined;
      const unrun = {
        code: 0,
        data: null,
        log: "",
        info: "",
        gas_wanted: "0",
        gas_used: "0",
        events: [],
        codespace: "",
      };
      const tx_result = block?.txs.find((each) => each.hash === hash)?.result ?? unrun;
      return { check_tx, tx_result, hash, height: String(block?.height ?? 0) };
    },
    dev_advance: async ({ blocks: count, seconds }) => {
      const { height, time } = await consensus.advance(whole(count, "blocks") ?? 1, whole(seconds, "seconds") ?? 0);
      return { height: String(height), time: new Date(time).toISOString() };
    },
  };
}

/** The methods that change the chain. */
export function hasEffect(method: string): boolean {
  return /^(broadcast|dev)_/.test(method);
}

function blockWith(consensus: Consensus, hash: string): Promise<DevBlock> {
  return new Promise((resolve, reject) => {
    const look = (block: DevBlock): void => {
      if (!block.txs.some((each) => each.hash === hash)) return;
      clearTimeout(timer);
      consensus.off("block", look);
      resolve(block);
    };
    const timer = setTimeout(() => {
      consensus.off("block", look);
      reject(new Declined("timed out waiting for tx to be included in a block"));
    }, COMMIT_TIMEOUT).unref();
    consensus.on("block", look);
  });
}

function refuseProof(prove: unknown): void {
  if (prove === true) throw new Declined("proviso dev gives no proof that a block holds a transaction");
}

function pageOf<T>(found: T[], { page: given, per_page, order_by }: Params, usual: "asc" | "desc"): T[] {
  const order = order_by || usual;
  if (order !== "asc" && order !== "desc")
    throw new Declined("expected order_by to be either `asc` or `desc` or empty");
  const size = pageSize(per_page);
  const [page, pages] = [whole(given, "page") ?? 1, Math.max(1, Math.ceil(found.length / size))];
  if (page < 1 || page > pages) throw new Declined(`page should be within [1, ${pages}] range, given ${page}`);
  return (order === "asc" ? found : found.toReversed()).slice((page - 1) * size, page * size);
}

function pageSize(given: unknown): number {
  return Math.min(whole(given, "the size of a page") || 30, 100);
}

function whole(given: unknown, name: string): number | undefined {
  if (given === undefined || given === null) return undefined;
  if (typeof given !== "object" && /^\d{1,15}$/.test(String(given))) return Number(given);
  throw new BadParams(`${name} must be a whole number, not ${quote(JSON.stringify(given))}`);
}

/** A URL's bytes have been read already. */
function hex(given: unknown, name: string): Uint8Array {
  const text = given ?? "";
  const read = given instanceof Uint8Array ? given : typeof text === "string" ? fromHex(text.toLowerCase()) : undefined;
  if (!read) throw new BadParams(`${name} must be hex`);
  return read;
}

function bytes(given: unknown, name: string): Uint8Array {
  if (given instanceof Uint8Array) return given;
  try {
    if (typeof given === "string") return fromBase64(given);
  } catch {}
  throw new BadParams(`${name} must be base64`);
}
