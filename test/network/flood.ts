import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { call, encodeTransaction, intent, transaction } from "proviso";
import { predicateModule, withSection } from "../wat.js";

const BURST = 500;
const BURSTS = 5;
/** A flood that holds up blocks does so every time. Other work on the machine does so now and then. */
const ATTEMPTS = 3;
const endless = predicateModule("(loop (br 0)) (i32.const 1)");

/** Unsigned, 3 kB long, and out of gas at the highest limit. No two share a module. */
function costly(chainId: string, expiry: number, serial: number) {
  const module = withSection(endless, "padding", `${serial}`.padEnd(2800));
  const intents = [intent({ chainId, expiry, expects: call(module, "p") })];
  return Buffer.from(encodeTransaction(transaction({ intents, gasLimit: 200_000_000 }))).toString("base64");
}

/** Gives a node all the transactions at once, over ten connections, without waiting for the checks. */
async function send({ url }, transactions: string[]) {
  const waiting = [...transactions];
  const sender = async () => {
    while (waiting.length > 0) {
      const batch = waiting
        .splice(0, 10)
        .map((tx, id) => ({ jsonrpc: "2.0", id, method: "broadcast_tx_async", params: { tx } }));
      const answers = await (await fetch(url, { method: "POST", body: JSON.stringify(batch) })).json();
      for (const { error } of answers) assert.ok(!error || /mempool/.test(error.data), error?.data);
    }
  };
  await Promise.all(Array.from({ length: 10 }, sender));
}

/** The mean time between two commits, in milliseconds, at the slowest of the validators. */
async function interval(validators, from: number, to: number) {
  await Promise.all(validators.map((validator) => validator.reaches(to)));
  const at = ({ node }, height) =>
    Date.parse(node.log.find((line) => line.event === "block" && line.height === height).time);
  return Math.max(...validators.map((validator) => (at(validator, to) - at(validator, from)) / (to - from)));
}

/** Half of the validators, so that the rest cannot go on alone, get a burst of costly transactions in every block. */
export async function flood(validators, chainId: string, honestPayment: () => Uint8Array) {
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    if ((await slowdown(validators, chainId, honestPayment)) <= 1.5) return;
  }
  assert.fail("the flood held up blocks");
}

let serial = 0;

async function slowdown(validators, chainId: string, honestPayment: () => Uint8Array) {
  const [first, second] = validators;
  const bursts = Array.from({ length: BURSTS }, () =>
    Array.from({ length: BURST }, () => costly(chainId, first.height + 1000, serial++)),
  );
  const start = first.height + 1;
  const idle = await interval(validators, start, start + 3);
  const from = first.height;
  let landing: Promise<{ checkTx; txResult }> | undefined;
  for (const burst of bursts) {
    const { height } = first;
    await Promise.all([send(first, burst), send(second, burst)]);
    landing ??= first.rpc.broadcastTxCommit({ tx: honestPayment() });
    while (first.height === height) await sleep(10);
  }
  const loaded = await interval(validators, from, first.height + 1);
  const { checkTx, txResult } = await landing;
  assert.deepEqual([checkTx.code, txResult.code], [0, 0], checkTx.log);

  const { host, port } = first.node.log.find(({ event }) => event === "listening").metrics;
  const metrics = await (await fetch(`http://${host}:${port}/metrics`)).text();
  const count = (code) => Number(new RegExp(`^proviso_checks_total{code="${code}"} (\\d+)`, "m").exec(metrics)?.[1]);
  assert.ok(count("out-of-gas") > 0 && count("busy") > 0, "some were checked, and the rest declined");
  console.log(
    `under ${BURSTS} bursts of ${BURST} costly transactions, blocks took ${Math.round(loaded)} ms against ${Math.round(idle)} idle; ` +
      `${count("out-of-gas")} were checked, ${count("busy")} declined, and a payment landed`,
  );
  return loaded / idle;
}
