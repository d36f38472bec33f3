import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { call, encodeTransaction, intent, transaction } from "proviso";
import { predicateModule, withSection } from "../wat.js";

const BURST = 500;
const BLOCKS = 6;
const endless = predicateModule("(loop (br 0)) (i32.const 1)");

/** Unsigned, 3 kB long, and out of gas at the highest limit. No two share a module. */
function costly(chainId: string, expiry: number, serial: number) {
  const module = withSection(endless, "padding", `${serial}`.padEnd(2800));
  const intents = [intent({ chainId, expiry, expects: call(module, "p") })];
  return encodeTransaction(transaction({ intents, gasLimit: 200_000_000 }));
}

/** Gives each transaction to a node in one batch, without waiting for the checks. */
async function send({ url }, transactions) {
  for (let at = 0; at < transactions.length; at += 10) {
    const batch = transactions.slice(at, at + 10).map((bytes, id) => {
      return {
        jsonrpc: "2.0",
        id,
        method: "broadcast_tx_async",
        params: { tx: Buffer.from(bytes).toString("base64") },
      };
    });
    const answers = await (await fetch(url, { method: "POST", body: JSON.stringify(batch) })).json();
    for (const { error } of answers) assert.ok(!error || /mempool/.test(error.data), error?.data);
  }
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
  const [first, second] = validators;
  const start = first.height + 1;
  const idle = await interval(validators, start, start + 3);
  const from = first.height;
  let sent = 0;
  let landing: Promise<{ checkTx; txResult }> | undefined;
  while (first.height < from + BLOCKS) {
    const { height } = first;
    const burst = Array.from({ length: BURST }, () => costly(chainId, from + 1000, sent++));
    await Promise.all([send(first, burst), send(second, burst)]);
    landing ??= first.rpc.broadcastTxCommit({ tx: honestPayment() });
    while (first.height === height) await sleep(10);
  }
  const loaded = await interval(validators, from, from + BLOCKS);
  const { checkTx, txResult } = await landing;
  assert.deepEqual([checkTx.code, txResult.code], [0, 0], checkTx.log);

  const { host, port } = first.node.log.find(({ event }) => event === "listening").metrics;
  const metrics = await (await fetch(`http://${host}:${port}/metrics`)).text();
  const count = (code) => Number(new RegExp(`^proviso_checks_total{code="${code}"} (\\d+)`, "m").exec(metrics)?.[1]);
  assert.ok(count("out-of-gas") > 0 && count("busy") > 0, "some were checked, and the rest declined");
  console.log(
    `under ${sent} costly transactions, blocks took ${Math.round(loaded)} ms against ${Math.round(idle)} idle; ` +
      `${count("out-of-gas")} were checked, ${count("busy")} declined, and a payment landed`,
  );
  assert.ok(loaded <= 1.5 * idle, "the flood held up blocks");
}
