/* An operator's tasks on a store of protocol 2 with a million accounts, each in a process of its own. */
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { openGenesis } from "../../dist/cli/genesis-file.js";
import { backUp, exportState, verifyStore } from "../../dist/cli/store.js";
import { Chain } from "../../dist/host/index.js";
import { LmdbStore } from "../../dist/host/lmdb/index.js";
import { Restoration, Snapshots } from "../../dist/host/snapshot/index.js";
import { processorTime } from "../section.js";
import { chainId, fill } from "./ledger.js";
import { peakMiB } from "./memory.js";

const ACCOUNTS = 1_000_000;
const SELF = fileURLToPath(import.meta.url);
const FIRST_BLOCK = { height: 1, time: new Date(0) };

async function withStore(folder: string, use: (store: LmdbStore) => unknown): Promise<void> {
  const store = new LmdbStore(folder);
  await use(store);
  await store.close();
}

function start(): Promise<void> {
  return withStore("new", (store) => new Chain(store, { chainId, genesis: openGenesis("state.json").accounts }));
}

/** In order, in one folder. */
const TASKS: Record<string, () => Promise<void>> = {
  "fill a store of protocol 1": () => fill("old", ACCOUNTS),
  "upgrade it": () =>
    withStore("old", (store) => new Chain(store, { chainId, upgrades: { 2: 1 } }).apply([], FIRST_BLOCK)),
  verify: () => verifyStore({ data: "old" }),
  "back up": () => backUp("copy", { data: "old" }),
  export: () => exportState("state.json", { data: "old" }),
  "start from that genesis": start,
  restart: start,
  "restart without the file trie"() {
    rmSync("new/trie");
    return start();
  },
  "take a snapshot": () => withStore("old", (store) => new Snapshots("snapshots").take(new Chain(store, { chainId }))),
  "restore it": () =>
    withStore("restored", (store) => {
      const snapshots = new Snapshots("snapshots");
      const [snapshot] = snapshots.list();
      const appHash = Buffer.from(process.env.APP_HASH ?? "", "hex");
      const restoration = new Restoration(store, snapshot, { appHash, chainId, blockGasLimit: 1e11 });
      for (let i = 0; i < snapshot.chunks; i++) {
        restoration.add(i, snapshots.chunk(snapshot.height, snapshot.format, i) as Uint8Array);
      }
      if (!store.head()) throw new Error("the snapshot was not restored");
    }),
};

export async function measureTasks(): Promise<object[]> {
  const root = mkdtempSync(join(tmpdir(), "proviso-bench-"));
  let hash = "";
  try {
    return Object.keys(TASKS).map((task) => {
      const options = { encoding: "utf8", stdio: "pipe", env: { ...process.env, APP_HASH: hash } } as const;
      const output = execFileSync(process.execPath, [...process.execArgv, SELF, root, task], options);
      hash = /hash (\w{64})/.exec(output)?.[1] ?? hash;
      return { task, ...JSON.parse(output.trimEnd().split("\n").at(-1) as string) };
    });
  } finally {
    rmSync(root, { recursive: true, force: true });
  }
}

if (process.argv[1] === SELF) {
  process.chdir(process.argv[2]);
  const [began, used] = [performance.now(), processorTime()];
  await TASKS[process.argv[3]]();
  const [seconds, cpuSeconds] = [performance.now() - began, processorTime() - used].map(
    (ms) => Math.round(ms / 10) / 100,
  );
  console.log(JSON.stringify({ seconds, cpuSeconds, peakWithMappedMiB: Math.round(peakMiB()) }));
}
