/*
 * `npm run test:network`: four CometBFT validators on loopback, one on another Node version, play every example's scenario.
 * One is killed on the way, and another loses its folder. All four, and a replay in memory, must agree on every hash.
 */
import assert from "node:assert/strict";
import { existsSync, readdirSync, rmSync } from "node:fs";
import { Chain, decode, encodeTransaction, genesis, keyPair, MemoryState, Timestamp } from "proviso";
import { formatState } from "../../dist/client/json/index.js";
import { CODES } from "../../dist/host/validate/receipt.js";
import { hex, scratch } from "../chain/workload.js";
import { followGuide } from "./guide.js";
import { cometbft, otherNode } from "./tools.js";
import { createValidators, until } from "./validator.js";

const stage = { chainId: "proviso-network", admin: keyPair(), height: 4, pace: 5 };
const accounts = genesis({ admin: stage.admin.publicKey });

async function scenarios() {
  const examples = new URL("../../examples/", import.meta.url);
  const found = [];
  for (const name of readdirSync(examples, { withFileTypes: true }).flatMap((e) => (e.isDirectory() ? [e.name] : []))) {
    const file = new URL(`${name}/scenario.ts`, examples);
    if (existsSync(file)) found.push({ name, steps: await (await import(file.href)).scenario(stage) });
  }
  assert.ok(found.length > 0, "no example has a scenario");
  return found;
}

/** The mempool's verdict if it refuses the transaction, else the block's. */
async function submit({ rpc }, transaction) {
  try {
    const { checkTx, txResult } = await rpc.broadcastTxCommit({ tx: encodeTransaction(transaction) });
    const { code, log } = checkTx.code === 0 ? txResult : checkTx;
    return { code: CODES[code], log };
  } catch (error) {
    // CometBFT itself remembers the bytes of a committed transaction.
    if (error.message.includes("tx already exists in cache")) return { code: "replayed", log: error.message };
    throw error;
  }
}

async function play({ name, steps }, validator) {
  for (const { title, transaction, expected, notBefore = 0 } of steps) {
    await validator.reaches(Math.max(notBefore, stage.height) - 1);
    const { code, log } = await submit(validator, transaction);
    assert.equal(code, expected, `${name}: "${title}" at height ${validator.height} gave ${code}: ${log}`);
  }
  console.log(`${name}: ${steps.length} steps as expected, by height ${validator.height}`);
}

async function killAndRestart(victim, witness) {
  await until("a transaction in a block", () => victim.node.log.some(({ accepted }) => accepted > 0));
  await victim.stop("SIGKILL");
  const killedAt = victim.height;
  await witness.reaches(killedAt + 4);
  await victim.start();
  assert.ok(victim.node.log[0].height >= killedAt, "the node resumed from its folder");
  await victim.reaches(witness.height + 1);
  console.log(`${victim.name} was killed at height ${killedAt}, and caught up at ${victim.height}`);
}

/** The other three make blocks meanwhile, which takes the vote of the one that was killed. */
async function loseFolder(validator, witness) {
  assert.equal((await validator.stop("SIGTERM")).code, 0);
  rmSync(validator.data, { recursive: true });
  await witness.reaches(witness.height + 3);
  await validator.start();
  await validator.reaches(witness.height + 1);
  assert.equal(validator.node.log.find(({ event }) => event === "block").height, 1);
  console.log(`${validator.name} lost its folder, and replayed ${validator.height} blocks`);
}

/** Applies CometBFT's blocks to a chain in memory, and holds each header and each node's log against it. */
async function compare(validators) {
  const last = Math.max(...validators.map(({ height }) => height));
  for (const validator of validators) await validator.reaches(last + 1);
  const state = new MemoryState(accounts);
  const chain = new Chain(state, { chainId: stage.chainId, workers: 0 });
  let transactions = 0;
  for (let height = 1; height <= last; height++) {
    const { header, txs } = (await validators[height % validators.length].rpc.block(height)).block;
    assert.equal(hex(header.appHash), hex(chain.hash), `the header of block ${height}`);
    const nanoseconds = header.time.getUTCMilliseconds() * 1e6 + (header.time.nanoseconds ?? 0);
    await chain.apply(txs, { height, time: new Timestamp(Math.floor(header.time.getTime() / 1000), nanoseconds) });
    transactions += txs.length;
    for (const { name, lives } of validators) {
      const lines = lives.flatMap(({ log }) => log.filter((line) => line.height === height));
      assert.deepEqual(
        [...new Set(lines.map(({ hash }) => hash.toLowerCase()))],
        [hex(chain.hash)],
        `${name} at ${height}`,
      );
    }
  }
  const newcomer = [...state.list()].find(([address]) => !accounts.has(address) && !address.startsWith("/spent/"));
  const [address, account] = newcomer;
  for (const { rpc } of validators) {
    const { value } = await rpc.abciQuery({ path: "/account", data: Buffer.from(address) });
    assert.deepEqual(decode(value), { address, ...account });
  }
  // Only the first is asked: CometBFT's index can lose a block to a kill.
  assert.ok((await validators[0].rpc.txSearch({ query: `proviso.address='${address}'` })).totalCount > 0);
  console.log(`all agree on ${last} blocks with ${transactions} transactions: ${hex(chain.hash)}`);
}

const [binary, other, stories] = await Promise.all([cometbft(), otherNode(), scenarios()]);
const folders = scratch();
let validators = [];
process.once("SIGINT", () => cleanUp().then(() => process.exit(130)));
process.once("SIGTERM", () => cleanUp().then(() => process.exit(143)));

async function cleanUp() {
  await Promise.all(validators.map((validator) => validator.stop("SIGKILL")));
  folders.remove();
}

try {
  await followGuide(binary, folders.path("guide"));
  validators = await createValidators({
    cometbft: binary,
    nodes: [process.execPath, other, process.execPath, process.execPath],
    folder: folders.path("network"),
    chainId: stage.chainId,
    appState: formatState({ state: new MemoryState(accounts) }),
  });
  await Promise.all(validators.map((validator) => validator.start()));
  const versions = validators.map(({ node }) => node.log[0].node);
  assert.ok(new Set(versions).size > 1, "every validator runs the same version of Node");
  console.log(`four validators on Node ${versions.join(", ")}`);
  const [witness, , forgetful, victim] = validators;
  await Promise.all([killAndRestart(victim, witness), ...stories.map((story, i) => play(story, validators[i % 3]))]);
  await loseFolder(forgetful, witness);
  await compare(validators);
  for (const { code } of await Promise.all(validators.map((validator) => validator.stop("SIGTERM"))))
    assert.equal(code, 0);
} catch (error) {
  for (const { name, node, output } of validators) console.error(name, node?.log.slice(-2), output.slice(-1500));
  throw error;
} finally {
  await cleanUp();
}
