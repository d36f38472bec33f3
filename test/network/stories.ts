/* Every example's scenario, played through CometBFT's RPC. */
import assert from "node:assert/strict";
import { existsSync, readdirSync } from "node:fs";
import { encodeTransaction } from "proviso";
import { CODES } from "../../dist/host/validate/receipt.js";

export async function stories(stage) {
  const examples = new URL("../../examples/", import.meta.url);
  const found = [];
  for (const name of readdirSync(examples, { withFileTypes: true }).flatMap((e) => (e.isDirectory() ? [e.name] : []))) {
    const file = new URL(`${name}/scenario.ts`, examples);
    if (existsSync(file)) found.push({ name, stage, steps: await (await import(file.href)).scenario(stage) });
  }
  assert.ok(found.length > 0, "no example has a scenario");
  // Nobody can choose a real block's time.
  return found.filter(({ steps }) => steps.every(({ time }) => time === undefined));
}

/** The mempool's verdict if it refuses the transaction, else the block's. */
export async function submit(validator, transaction) {
  try {
    const { checkTx, txResult } = await validator.rpc.broadcastTxCommit({ tx: encodeTransaction(transaction) });
    const { code, log } = checkTx.code === 0 ? txResult : checkTx;
    if (checkTx.codespace !== "proviso/node") return { code: CODES[code], log };
  } catch (error) {
    // CometBFT itself remembers the bytes of a committed transaction.
    if (error.message.includes("tx already exists in cache")) return { code: "replayed", log: error.message };
    throw error;
  }
  await validator.reaches(validator.height + 1);
  return submit(validator, transaction);
}

export async function play({ name, stage, steps }, validator) {
  for (const { title, transaction, expected, notBefore = 0 } of steps) {
    await validator.reaches(Math.max(notBefore, stage.height) - 1);
    const { code, log } = await submit(validator, transaction);
    assert.equal(code, expected, `${name}: "${title}" at height ${validator.height} gave ${code}: ${log}`);
  }
  console.log(`${name}: ${steps.length} steps as expected, by height ${validator.height}`);
}
