import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import * as p from "proviso";
import { hex } from "../chain/workload.js";
import { submit } from "./stories.js";
import { until } from "./validator.js";

const events = ({ node }, name) => node.log.filter(({ event }) => event === name);

/** The peers' first chunks are all spoilt until the joiner has met one, so it must refuse that and fetch it again. */
export async function joinBySync(joiner, peers, interval: number, args: string[]) {
  const [first] = peers;
  await first.reaches(interval + 3);
  // A snapshot that was taken during the sync would have no spoilt chunk.
  const spoilt = new Map<string, Buffer>();
  const spoil = () => {
    for (const { data, lives } of peers) {
      for (const { event, height } of lives.at(-1).log) {
        const file = join(data, "snapshots", `${height}`, "0");
        if (event !== "snapshot" || spoilt.has(file) || height <= first.height - 2 * interval) continue;
        spoilt.set(file, readFileSync(file));
        writeFileSync(file, spoilt.get(file).subarray(0, -9));
      }
    }
  };
  spoil();
  const trusted = await first.rpc.block(interval);
  joiner.configure({
    "statesync.enable": true,
    "statesync.rpc_servers": `${first.url},${peers[1].url}`,
    "statesync.trust_height": interval,
    "statesync.trust_hash": hex(trusted.blockId.hash),
    "statesync.discovery_time": "5s",
    "statesync.chunk_request_timeout": "5s",
  });
  await joiner.start(args);
  // It has no chain yet. CometBFT 0.38 passes a transaction on all the same, and later versions do not.
  const early = await joiner.rpc.broadcastTxSync({ tx: Uint8Array.of(1) }).catch((error) => error);
  assert.match(early.log ?? early.message, /no chain yet|catching up/);
  await until("a bad chunk", () => {
    spoil();
    return events(joiner, "warning").some(({ reason }) => reason.startsWith("chunk 0 from"));
  });
  for (const [file, bytes] of spoilt) writeFileSync(file, bytes);
  await joiner.reaches(first.height + 1);
  const [{ height }] = events(joiner, "restored");
  assert.equal(events(joiner, "block")[0].height, height + 1, "it replayed blocks");
  console.log(`${joiner.name} refused a bad chunk, and joined from the snapshot of height ${height}`);

  await joiner.reaches(height + 15);
  const { earliestBlockHeight, latestBlockHeight } = (await joiner.rpc.status()).syncInfo;
  assert.ok(earliestBlockHeight > height + 1 && latestBlockHeight - earliestBlockHeight < 15, "it prunes no blocks");
  console.log(`${joiner.name} keeps the blocks from ${earliestBlockHeight} to ${latestBlockHeight}`);
}

/** Lists the four and adds the fifth, removes one of the four, and makes blocks that need the fifth's vote. */
export async function changeValidators(all, { chainId, admin }) {
  const [witness, , leaver, resting] = all;
  const keys = all.map(({ home }) => JSON.parse(readFileSync(join(home, "config/priv_validator_key.json"), "utf8")));
  const names = keys.map(({ pub_key }) => pub_key.value);
  const change = async (proposal, expected = "accepted") => {
    const intent = p.intent({ chainId, expiry: witness.height + 100, authorizes: ["/validators"], expects: p.all() });
    const { code, log } = await submit(
      witness,
      p.transaction({ intents: [p.sign(intent, admin)], proposals: [proposal] }),
    );
    assert.equal(code, expected, log);
  };
  const hasSet = async (expected) => {
    await witness.reaches(witness.height + 3);
    const { validators } = await witness.rpc.validatorsAll();
    const found = validators.map(({ pubkey }) => Buffer.from(pubkey.data).toString("base64"));
    assert.deepEqual(found.sort(), expected.toSorted());
  };
  const powers = Object.fromEntries(names.slice(0, 4).map((name) => [name, 1]));
  await change(p.create("/validators", { version: 1, powers }, p.std.requireEd25519Signature(admin.publicKey)));
  await change(p.setEntry("/validators", ["powers", names[4]], 1));
  await hasSet(names);
  await change(p.replaceState("/validators", { version: 1, powers: {} }), "invalid-validators");
  await change(p.removeEntry("/validators", ["powers", names[all.indexOf(leaver)]]));
  await hasSet(names.toSpliced(all.indexOf(leaver), 1));

  await resting.stop("SIGTERM");
  await witness.reaches(witness.height + 3);
  await resting.start();
  console.log("a validator was added and another removed, and blocks went on with the newcomer's vote");
}
