import assert from "node:assert/strict";
import { Chain, MemoryState, Timestamp } from "proviso";
import { hex } from "../chain/workload.js";

/** Applies the first validator's blocks to a chain in memory, and holds each header and each node's log against it. */
export async function agree(validators, options) {
  const last = Math.max(...validators.map(({ height }) => height));
  for (const validator of validators) await validator.reaches(last + 1);
  const chain = new Chain(new MemoryState(), { ...options, workers: 0 });
  let transactions = 0;
  for (let height = 1; height <= last; height++) {
    const { header, txs } = (await validators[0].rpc.block(height)).block;
    assert.equal(hex(header.appHash), hex(chain.hash), `the header of block ${height}`);
    assert.equal(header.version.app, chain.protocol, `the version in block ${height}`);
    const nanoseconds = header.time.getUTCMilliseconds() * 1e6 + (header.time.nanoseconds ?? 0);
    await chain.apply(txs, { height, time: new Timestamp(Math.floor(header.time.getTime() / 1000), nanoseconds) });
    transactions += txs.length;
    for (const { name, lives } of validators) {
      const lines = lives.flatMap(({ log }) => log.filter((line) => line.hash && line.height === height));
      assert.ok(lines.length > 0 || height < last, `${name} has no block ${height}`);
      for (const { hash } of lines) assert.equal(hash.toLowerCase(), hex(chain.hash), `${name} at ${height}`);
    }
  }
  console.log(`${validators.length} agree on ${last} blocks with ${transactions} transactions: ${hex(chain.hash)}`);
}
