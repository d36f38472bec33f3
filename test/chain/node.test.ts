import { writeFileSync } from "node:fs";
import { Chain } from "proviso";
import { LmdbStore } from "proviso/lmdb";
import { afterAll, expect, test } from "vitest";
import { formatState } from "../../dist/client/json/index.js";
import { dial, initChain, startNode } from "./client.js";
import { at, chainId, hex, mixedBlock, openGenesis, scratch } from "./workload.js";

const folders = scratch();
const nodes = [];
afterAll(async () => {
  for (const { child } of nodes) child.kill("SIGKILL");
  await Promise.all(nodes.map(({ exit }) => exit));
  folders.remove();
});

const genesisText = formatState({ state: openGenesis(), chainId });
const genesisFile = folders.path("genesis.json");
writeFileSync(genesisFile, genesisText);

function run(data, args = ["--genesis", genesisFile], launcher = undefined) {
  nodes.push(startNode(["--data", data, "--workers", "0", "--no-warm-up", ...args], launcher));
  return nodes.at(-1);
}

async function refusal(node) {
  const { code, errors } = await node.exit;
  expect(code).toBe(2);
  return errors;
}

test("starts from app_state, logs each block, stops on a signal and resumes", async () => {
  const data = folders.path();
  const first = run(data, ["--chain-id", chainId]);
  const port = await first.port;
  for (const [appState, message] of [
    ["", "there is none"],
    ['{"acounts": {}}', "app_state:1:2"],
    ['{"accounts": {"/": {"state": {"$module": "a.wasm"}, "predicates": {"all": []}}}}', "app_state:1:"],
  ]) {
    const { exception } = await (await dial(port)).ask(initChain({ appStateBytes: Buffer.from(appState) }));
    expect(exception.error).toContain(message);
  }
  const { ask, block } = await dial(port);
  await ask(initChain({ appStateBytes: Buffer.from(genesisText) }));
  const hash = hex((await block(1, mixedBlock(1, 10))).appHash).toUpperCase();

  expect(await refusal(run(data))).toContain(`${data} is in use`);
  const taken = run(folders.path(), ["--chain-id", chainId, "--listen", `tcp://127.0.0.1:${port}`]);
  expect(await refusal(taken)).toContain(`cannot listen on 127.0.0.1:${port}: address already in use`);

  first.child.kill("SIGTERM");
  expect(await first.exit).toEqual({ code: 0, signal: null, errors: "" });
  expect(first.log.slice(-3)).toMatchObject([
    { event: "genesis", chainId },
    { event: "block", height: 1, hash, transactions: 10 },
    { event: "stopped", height: 1, hash },
  ]);

  expect(await refusal(run(data, ["--chain-id", "other"]))).toContain('holds the chain "test", not "other"');
  const second = run(data);
  await second.port;
  expect(second.log).toMatchObject([{ event: "listening", host: "127.0.0.1", height: 1, hash }]);
  second.child.kill("SIGINT");
  expect((await second.exit).code).toBe(0);
});

test("a full disk stops the node, which continues once there is room", async () => {
  const data = folders.path();
  // The limit on a file's size makes the system refuse writes as a full disk does, and needs no privilege.
  const limited = (kB) =>
    run(data, undefined, ["bash", "-c", `ulimit -f ${kB} && exec "$@"`, "bash", process.execPath]);
  const cramped = limited(600);
  const first = await dial(await cramped.port);
  await first.ask(initChain());
  const blockAt = (height) => mixedBlock(height, 20, 20_000);
  const chain = new Chain(openGenesis(), { chainId, workers: 0 });
  while (await first.block(chain.height + 1, blockAt(chain.height + 1))) {
    await chain.apply(blockAt(chain.height + 1), at(chain.height + 1));
  }
  expect(chain.height).toBeGreaterThan(0);
  expect((await cramped.exit).code).toBe(3);
  // A write that straddles the limit is cut short, which on a disk that has room passes for any I/O error.
  expect(cramped.log.at(-1)).toMatchObject({ event: "fault", reason: expect.stringContaining("cannot write to") });
  const full = limited(12);
  await (await dial(await full.port)).block(chain.height + 1, blockAt(chain.height + 1));
  await full.exit;
  expect(full.log.at(-1)).toMatchObject({ code: "disk-full", reason: expect.stringContaining("the disk is full") });

  const second = await dial(await run(data).port);
  const { info } = await second.ask({ info: {} });
  expect([Number(info.lastBlockHeight), hex(info.lastBlockAppHash)]).toEqual([chain.height, hex(chain.hash)]);
  const height = chain.height + 1;
  const expected = await chain.apply(blockAt(height), at(height));
  expect(hex((await second.block(height, blockAt(height))).appHash)).toBe(hex(expected.hash));
});

test("listens on a Unix socket, again after a kill, and ends with the shell that npx put it under", async () => {
  const [data, path] = [folders.path(), folders.path("abci.sock")];
  const args = ["--genesis", genesisFile, "--listen", `unix://${path}`, "--upgrade", "2:1", "--metrics", "0"];
  const first = run(data, args);
  await first.port;
  const { ask, block } = await dial(path);
  await ask(initChain());
  await block(1);
  first.child.kill("SIGKILL");
  await first.exit;

  const second = run(data, args, [
    "env",
    "npm_lifecycle_script='proviso'",
    "sh",
    "-c",
    '"$@"; :',
    "sh",
    process.execPath,
  ]);
  await second.port;
  expect(second.log).toMatchObject([{ path, height: 1, protocol: 2, metrics: { host: "127.0.0.1" } }]);
  second.child.kill("SIGTERM");
  await second.exit;
  expect(second.log.at(-1).event).toBe("stopped");
  const late = run(data, ["--chain-id", chainId, "--upgrade", "2:5"]);
  expect(await refusal(late)).toContain("cannot be at height 5: this chain made it at height 1");
});

test("a mistake deep in a large genesis is bad input, and leaves the folder empty", async () => {
  const [file, data] = [folders.path("large.json"), folders.path()];
  const entry = (state) => ({ state, predicates: { all: [] } });
  const accounts = { "/": entry(0), "/big": entry("x".repeat(600_000)), "/big2": entry("x".repeat(600_000)), "/z": {} };
  writeFileSync(file, JSON.stringify({ chainId, accounts }));
  const node = run(data, ["--genesis", file]);
  expect(await (await dial(await node.port)).ask(initChain())).toBeUndefined();
  expect(await refusal(node)).toContain("large.json");
  const store = new LmdbStore(data);
  expect([store.head(), ...store.list()]).toEqual([undefined]);
  await store.close();
});

test.each([
  [["--upgrade", "5000"], "such as 2:5000"],
  [["--upgrade", "2:5", "--upgrade", "2:6"], "Give one height for protocol 2"],
  [[], "the node needs a chain id"],
  [["--chain-id", "x".repeat(65)], "at most 64 bytes"],
  [["--genesis", genesisFile, "--chain-id", "other"], 'this state is for the chain "test", not "other"'],
  [["--chain-id", chainId, "--listen", "127.0.0.1:70000"], "Give a TCP address"],
])("refuses bad options: %#", async (args, message) => {
  expect(await refusal(run(folders.path(), args))).toContain(message);
});
