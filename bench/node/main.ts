/*
 * `npm run bench:node [-- [--json] [--runs N] [--cli FILE] [--protocol N]]`: 10,000 independent token transfers, through
 * CometBFT's RPC to one validator. `--cli` names another build's dist/bin/main.js, to compare with.
 */
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { table } from "../../client/report/table.js";
import { cometbft } from "../../test/network/tools.js";
import { figure } from "../section.js";
import { type Figures, measure, workloadOf } from "./measure.js";

const { values } = parseArgs({
  options: {
    json: { type: "boolean" },
    runs: { type: "string", default: "1" },
    cli: { type: "string", default: fileURLToPath(new URL("../../dist/bin/main.js", import.meta.url)) },
    protocol: { type: "string", default: "2" },
  },
});

const LABELS: Record<keyof Figures, string> = {
  nodeVsConsensus: "nodeVsConsensus: the node's CPU time over CometBFT's",
  transfersPerSecond: "transfers a second, from RPC to commit",
  nodeMicroseconds: "the node's CPU time for a transfer, in µs",
  consensusMicroseconds: "CometBFT's CPU time for a transfer, in µs",
  startMilliseconds: "the node's CPU time before the first transfer, in ms",
  blocks: "blocks that held transfers",
};

const [binary, workload] = await Promise.all([cometbft(), workloadOf(10_000, Number(values.protocol))]);
const runs: Figures[] = [];
while (runs.length < Number(values.runs)) runs.push(await measure(binary, values.cli, workload));

const medians = (Object.keys(LABELS) as (keyof Figures)[]).map((key) => {
  const sorted = runs.map((run) => run[key]).sort((a, b) => a - b);
  return [key, (sorted[(runs.length - 1) >> 1] + sorted[runs.length >> 1]) / 2] as const;
});
if (values.json) console.log(JSON.stringify(Object.fromEntries(medians)));
else console.log(table(medians.map(([key, value]) => [LABELS[key], figure(value)])).join("\n"));
