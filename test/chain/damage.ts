/*
 * `npm run test:damage [-- COUNT]`: flips seeded bits and zeroes seeded pages of a store, one at a time. Each is harmless,
 * or `proviso store verify` reports it; and a chain on the store gives the right hashes, or stops with a StoreError.
 * It runs in one process, so a fault that LMDB does not survive fails it too; VERBOSE=1 then shows which.
 * Last, backups that are made while a chain writes must be whole.
 */
import assert from "node:assert/strict";
import { execFile, spawnSync } from "node:child_process";
import { cpSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setImmediate } from "node:timers/promises";
import { promisify } from "node:util";
import { Chain, StoreError } from "proviso";
import { LmdbStore } from "proviso/lmdb";
import { verify } from "../../dist/host/lmdb/verify.js";
import { StoreView } from "../../dist/host/lmdb/view.js";
import { CLI } from "./client.js";
import { account, at, chainId, fingerprint, hex, mixedBlock, openGenesis, scratch, seeded } from "./workload.js";

const COUNT = Number(process.argv[2] ?? 600);
const PAGE = 4096;
const HEIGHT = 6;
const folders = scratch();
const blocks = Array.from({ length: HEIGHT + 3 }, (_, height) => mixedBlock(height, height > HEIGHT ? 15 : 80, 2600));

/** Goes on for two blocks. Gives each hash, and what the accounts then are. */
async function continued(folder: string) {
  const store = new LmdbStore(folder);
  try {
    const chain = new Chain(store, { chainId, workers: 0 });
    while (chain.height < HEIGHT + 2) await chain.apply(blocks[chain.height + 1], at(chain.height + 1));
    return { hash: hex(chain.hash), accounts: new Map(chain.list()), fingerprint: fingerprint(store) };
  } finally {
    await store.close();
  }
}

function stopped(error: unknown) {
  if (error instanceof StoreError) return undefined;
  throw error;
}

/** Half of the flips go where the structure is: the heads of pages, and the two headers of the file. */
function spoil(bytes: Buffer, random: (bound: number) => number) {
  const kind = random(10);
  const page = (kind === 9 ? random(2) : random(Math.ceil(bytes.length / PAGE))) * PAGE;
  if (kind < 2) {
    bytes.fill(0, page, Math.min(bytes.length, page + PAGE));
    return `zeroed page ${page / PAGE}`;
  }
  const offset = Math.min(bytes.length - 1, page + random(kind === 9 ? 168 : kind > 5 ? 48 : PAGE));
  const bit = random(8);
  bytes[offset] ^= 1 << bit;
  return `bit ${bit} of byte ${offset % PAGE} in page ${page / PAGE}`;
}

async function trial(protocol: number, count: number) {
  const [whole, copy] = [folders.path(), folders.path()];
  const store = new LmdbStore(whole);
  const chain = new Chain(store, { chainId, genesis: openGenesis(protocol), workers: 0 });
  for (let height = 1; height <= HEIGHT; height++) await chain.apply(blocks[height], at(height));
  await store.close();
  cpSync(whole, copy, { recursive: true });
  const expected = await continued(copy);
  const random = seeded(protocol);
  const tally = { unreported: 0, reported: 0, stopped: 0 };
  for (let round = 0; round < count; round++) {
    rmSync(copy, { recursive: true });
    cpSync(whole, copy, { recursive: true });
    const name = protocol > 1 && random(10) === 0 ? "trie" : "data.mdb";
    const bytes = readFileSync(join(copy, name));
    const what = `protocol ${protocol}, ${name}, ${spoil(bytes, random)}`;
    writeFileSync(join(copy, name), bytes);
    if (process.env.VERBOSE) console.log(what);
    const isWhole = (await StoreView.lend(copy, verify).catch(stopped))?.problems.count === 0;
    if (round % 100 === 0) {
      const { status, stdout, stderr } = spawnSync(process.execPath, [CLI, "store", "verify", "--data", copy]);
      assert.equal(status, isWhole ? 0 : 1, what);
      assert.doesNotMatch(`${stdout}${stderr}`, /^\s+at /m, what);
    }
    const result = await continued(copy).catch(stopped);
    tally[isWhole ? "unreported" : "reported"]++;
    if (!result) tally.stopped++;
    // Without a state root, a changed state passes for true.
    if (protocol === 1) continue;
    if (isWhole) assert.equal(result?.fingerprint, expected.fingerprint, `${what}: not reported, and not harmless`);
    if (result) assert.equal(result.hash, expected.hash, `${what}: served`);
    for (const [address, account] of result?.accounts ?? []) {
      assert.deepEqual(account, expected.accounts.get(address), `${what}: served ${address}`);
    }
  }
  assert.ok(tally.unreported > 0 && tally.stopped > 0, "too few trials to prove anything");
  const rest = protocol === 1 ? "not reported" : "harmless";
  console.log(
    `protocol ${protocol}: ${tally.reported} reported, ${tally.unreported} ${rest}; ${tally.stopped} stopped the chain`,
  );
}

async function backUpWhileWriting() {
  const [data, copy] = [folders.path(), folders.path()];
  const store = new LmdbStore(data);
  const ballast = Array.from({ length: 20_000 }, (_, i) => [`/ballast/${i}`, account(i)]);
  const chain = new Chain(store, { chainId, genesis: [...openGenesis(2), ...ballast], workers: 0 });
  const hashes = [hex(chain.hash)];
  let isDone = false;
  const backup = promisify(execFile)(process.execPath, [CLI, "store", "backup", "--data", data, copy]);
  for (void Promise.allSettled([backup]).then(() => (isDone = true)); !isDone; await setImmediate()) {
    hashes.push(hex((await chain.apply(mixedBlock(hashes.length, 20, 2600), at(hashes.length))).hash));
  }
  await backup;
  await store.close();
  const { head, problems } = await StoreView.lend(copy, verify);
  assert.deepEqual([hex(head.hash), problems.named], [hashes[head.height], []]);
  console.log(`a backup of height ${head.height} is whole, though the chain went on to ${chain.height}`);
}

try {
  await trial(2, COUNT);
  await trial(1, Math.ceil(COUNT / 3));
  await backUpWhileWriting();
} finally {
  folders.remove();
}
