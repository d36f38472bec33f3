/*
 * `npm run test:network [PART...]`: real CometBFT validators on loopback, one of them on another version of Node. Each part
 * has a chain of its own, and its file says what happens there.
 */
import assert from "node:assert/strict";
import { MemoryState } from "proviso";
import { formatState } from "../../dist/client/json/index.js";
import { scratch } from "../chain/workload.js";
import { guide } from "./guide.js";
import { payments } from "./payments.js";
import { cometbft, otherNode } from "./tools.js";
import { upgrade } from "./upgrade.js";
import { createValidators } from "./validator.js";

const PARTS = { guide, upgrade, payments };
const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
for (const name of chosen) assert.ok(Object.hasOwn(PARTS, name), `the parts are ${Object.keys(PARTS).join(", ")}`);

const [binary, other] = await Promise.all([cometbft(), otherNode()]);
const folders = scratch();
let running = [];
const exitTasks = [];

/** Four validators, and some spare nodes that are none. */
async function network({ genesis, spare = 0, ...rest }) {
  const nodes = Array.from({ length: 4 + spare }, (_, i) => (i === 1 ? other : process.execPath));
  const appState = formatState({ state: new MemoryState(genesis) });
  running = await createValidators({ cometbft: binary, nodes, spare, folder: folders.path(), appState, ...rest });
  return running;
}

async function cleanUp() {
  await Promise.all(running.map((validator) => validator.stop("SIGKILL")));
  for (const task of exitTasks.splice(0)) await task();
}

process.once("exit", () => {
  // A step that ran beside a failure may have started a validator since the last clean-up.
  for (const validator of running) validator.stop("SIGKILL");
  folders.remove();
});
process.once("SIGINT", () => cleanUp().then(() => process.exit(130)));
process.once("SIGTERM", () => cleanUp().then(() => process.exit(143)));

try {
  for (const name of chosen) {
    const start = performance.now();
    await PARTS[name]({
      network,
      cometbft: binary,
      folder: folders.path(name),
      onExit: (task) => exitTasks.push(task),
    });
    await cleanUp();
    console.log(`${name}: passed in ${Math.round((performance.now() - start) / 1000)} s\n`);
  }
} catch (error) {
  for (const { name, node, output } of running) console.error(name, node?.log.slice(-2), output.slice(-1500));
  console.error(error);
  await cleanUp();
  // What ran beside the failure may still be waiting for a block.
  process.exit(1);
}
