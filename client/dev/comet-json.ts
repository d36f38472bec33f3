/* Blocks and their one validator in the shapes of CometBFT 0.38's RPC. Nobody signs these blocks. */
import { sha256 } from "#platform";
import { toHex } from "../../runtime/bytes.js";
import { toBase64 } from "../rpc/transport.js";
import type { Blocks, DevBlock, Place } from "./blocks.js";
import { devKey } from "./keys.js";

const NO_BLOCK = { hash: "", parts: { total: 0, hash: "" } };

function digest(text: string): string {
  return toHex(sha256(new TextEncoder().encode(text))).toUpperCase();
}

export class CometJson {
  readonly validator: { readonly address: string; readonly pub_key: object };

  constructor(
    private readonly blocks: Blocks,
    private readonly chainId: string,
    readonly protocol: number,
  ) {
    const { publicKey } = devKey("validator");
    const address = toHex(sha256(publicKey).subarray(0, 20)).toUpperCase();
    this.validator = { address, pub_key: { type: "tendermint/PubKeyEd25519", value: toBase64(publicKey) } };
  }

  id(block: DevBlock | undefined): typeof NO_BLOCK {
    if (!block) return NO_BLOCK;
    const hash = digest([block.height, block.time, block.before, ...block.txs.map(({ hash }) => hash)].join());
    return { hash, parts: { total: 1, hash } };
  }

  header(block: DevBlock): object {
    const nothing = digest("");
    return {
      version: { block: "11", app: String(this.protocol) },
      chain_id: this.chainId,
      height: String(block.height),
      time: new Date(block.time).toISOString(),
      last_block_id: this.id(this.blocks.at(block.height - 1)),
      last_commit_hash: nothing,
      data_hash: digest(block.txs.map(({ hash }) => hash).join()),
      validators_hash: nothing,
      next_validators_hash: nothing,
      consensus_hash: nothing,
      app_hash: block.before,
      last_results_hash: nothing,
      evidence_hash: nothing,
      proposer_address: this.validator.address,
    };
  }

  commit(block: DevBlock | undefined): object {
    return { height: String(block?.height ?? 0), round: 0, block_id: this.id(block), signatures: [] };
  }

  block(block: DevBlock): object {
    const data = { txs: block.txs.map(({ tx }) => tx) };
    const last_commit = this.commit(this.blocks.at(block.height - 1));
    return {
      block_id: this.id(block),
      block: { header: this.header(block), data, evidence: { evidence: [] }, last_commit },
    };
  }

  meta(block: DevBlock): object {
    const size = block.txs.reduce((sum, { tx }) => sum + Buffer.byteLength(tx, "base64"), 0);
    return {
      block_id: this.id(block),
      block_size: String(size),
      header: this.header(block),
      num_txs: String(block.txs.length),
    };
  }

  tx({ block, index }: Place): object {
    const { hash, result, tx } = block.txs[index];
    return { hash, height: String(block.height), index, tx_result: result, tx };
  }

  /** The part of `status` on the first or the last block. */
  position(which: "earliest" | "latest", block: DevBlock): object {
    return {
      [`${which}_block_hash`]: this.id(block).hash,
      [`${which}_app_hash`]: block.before,
      [`${which}_block_height`]: String(block.height),
      [`${which}_block_time`]: new Date(block.time).toISOString(),
    };
  }
}
