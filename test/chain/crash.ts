/*
 * `npm run test:crash`: kills `proviso node` 50 times or more while it takes blocks. After each kill the folder must hold
 * exactly the accounts and the hash of a whole block, no older than the last that was acknowledged, and the node must go on
 * from there. The chain upgrades on the way, and that block is rolled back until enough kills have met it.
 */
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { cpSync, existsSync, writeFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { Chain } from "proviso";
import { LmdbStore } from "proviso/lmdb";
import { formatState } from "../../dist/client/json/index.js";
import { verify } from "../../dist/host/lmdb/verify.js";
import { StoreView } from "../../dist/host/lmdb/view.js";
import { CLI, dial, finalize, initChain, startNode } from "./client.js";
import { at, chainId, fingerprint, hex, mixedBlock, openGenesis, scratch, seeded } from "./workload.js";

const KILLS = 50;
const UPGRADE = 10;
const KILLS_AT_UPGRADE = 8;
const random = seeded(50);
const folders = scratch();
const [data, genesis] = [folders.path("data"), folders.path("genesis.json")];
writeFileSync(genesis, formatState({ state: openGenesis(), chainId }));

// Large states, so that a commit is many writes long.
const blockAt = (height: number) => mixedBlock(height, 60, 40_000);
const memory = openGenesis();
const reference = new Chain(memory, { chainId, workers: 0, upgrades: { 2: UPGRADE } });
const expected = [{ hash: hex(reference.hash), accounts: fingerprint(memory) }];

async function expectedAt(height: number) {
  while (reference.height < height) {
    const { hash } = await reference.apply(blockAt(reference.height + 1), at(reference.height + 1));
    expected.push({ hash: hex(hash), accounts: fingerprint(memory) });
  }
  return expected[height];
}

/** Looks at a copy, so that the node itself meets the folder as the kill left it. */
async function storedHeight() {
  if (!existsSync(data)) return 0;
  const copies = scratch();
  cpSync(data, copies.path("copy"), { recursive: true });
  if (existsSync(copies.path("copy/format"))) {
    assert.deepEqual((await StoreView.lend(copies.path("copy"), verify)).problems.named, []);
  }
  const store = new LmdbStore(copies.path("copy"));
  try {
    const { height, hash } = new Chain(store, { chainId, genesis: openGenesis() });
    assert.deepEqual({ hash: hex(hash), accounts: fingerprint(store) }, await expectedAt(height));
    return height;
  } finally {
    await store.close();
    copies.remove();
  }
}

/** How long each step took when it last ran, so that a kill can be aimed anywhere in it. */
const durations = { start: 300, genesis: 5, finalize: 50, commit: 10 };
let atUpgrade = 0;
const interrupted = { start: 0, genesis: 0, finalize: 0, commit: 0 };

/** Runs the node from a height until it dies, and gives the last height that it acknowledged. */
async function live(from: number, fatal: string, blocksFirst: number) {
  const node = startNode([
    "--data",
    data,
    "--genesis",
    genesis,
    "--workers",
    "1",
    "--no-warm-up",
    "--upgrade",
    `2:${UPGRADE}`,
  ]);
  let height = from;
  let last = "start";
  async function step(name: string, work: () => Promise<unknown>) {
    last = name;
    const start = performance.now();
    const result = work();
    if (name === fatal && height - from === blocksFirst) {
      sleep((durations[name] * random(1000)) / 1000).then(() => node.child.kill("SIGKILL"));
    }
    if (await result) durations[name] = performance.now() - start;
    return result;
  }
  async function feed() {
    const port = await step("start", () => node.port);
    const client = port && (await dial(port).catch(() => undefined));
    const info = client && (await client.ask({ info: {} }))?.info;
    if (!info) return;
    assert.equal(Number(info.lastBlockHeight), from);
    if (from === 0 && !(await step("genesis", () => client.ask(initChain())))) return;
    for (;;) {
      const request = finalize(height + 1, blockAt(height + 1));
      const response = await step("finalize", () => client.ask(request));
      if (!response) return;
      assert.equal(hex(response.finalizeBlock.appHash), (await expectedAt(height + 1)).hash);
      if (!(await step("commit", () => client.ask({ commit: {} })))) return;
      // The kill is on its way, and must not find a later block.
      if (++height === UPGRADE && atUpgrade < KILLS_AT_UPGRADE) return;
    }
  }
  try {
    await feed();
  } catch (error) {
    node.child.kill("SIGKILL");
    throw error;
  }
  const { signal, errors } = await node.exit;
  assert.equal(signal, "SIGKILL", `the node ended by itself: ${errors}${JSON.stringify(node.log.at(-1))}`);
  interrupted[last]++;
  return height;
}

/** A large genesis or a snapshot is stored in many transactions. A kill between two leaves an empty store. */
async function killWhileLoading() {
  const folder = folders.path("loading");
  const script = `
    import { LmdbStore } from "proviso/lmdb";
    const account = { state: new Uint8Array(1 << 20), predicates: new Uint8Array() };
    function* writes() {
      for (let i = 0; i < 40; i++) yield { address: "/" + i, account };
      process.kill(process.pid, "SIGKILL");
    }
    new LmdbStore(process.argv[1]).commit(writes(), Uint8Array.of(1));`;
  assert.equal(spawnSync(process.execPath, ["--input-type=module", "--eval", script, folder]).signal, "SIGKILL");
  const { accounts, problems } = await StoreView.lend(folder, verify);
  assert.deepEqual([accounts > 0, problems.named], [true, []]);
  const store = new LmdbStore(folder);
  assert.equal(hex(new Chain(store, { chainId, genesis: openGenesis() }).hash), expected[0].hash);
  assert.equal(fingerprint(store), expected[0].accounts);
  await store.close();
}

try {
  let height = 0;
  let kill = 0;
  // On a busy machine a kill can come late and miss its step, so there are more until every kind has been met.
  for (; kill < KILLS || !(height > 2 * UPGRADE && interrupted.commit > 0 && atUpgrade > 0); kill++) {
    assert.ok(kill < 3 * KILLS, `too few kills met a block: ${JSON.stringify({ height, atUpgrade, interrupted })}`);
    const fatal = ["start", "genesis"][kill] ?? ["start", "finalize", "finalize"][random(10)] ?? "commit";
    const step = fatal === "genesis" && height > 0 ? "commit" : fatal;
    const most = height < UPGRADE ? UPGRADE - 1 - height : 2;
    const blocksFirst = step === "start" || step === "genesis" ? 0 : Math.min(most, random(3));
    const isAtUpgrade = height + blocksFirst + 1 === UPGRADE && step !== "start";
    const acknowledged = await live(height, step, blocksFirst);
    height = await storedHeight();
    assert.ok(height === acknowledged || height === acknowledged + 1, `at ${height} after committing ${acknowledged}`);
    if (isAtUpgrade) atUpgrade++;
    if (height === UPGRADE && atUpgrade < KILLS_AT_UPGRADE) {
      assert.equal(spawnSync(process.execPath, [CLI, "store", "rollback", "--data", data]).status, 0);
      height--;
    }
  }
  await killWhileLoading();
  const places = Object.entries(interrupted).map(([name, count]) => `${count} in ${name}`);
  console.log(
    `${kill} kills (${places.join(", ")}; ${atUpgrade} at the upgrade): each left a whole block, up to height ${height}`,
  );
} finally {
  folders.remove();
}
