/* Audits every example and every recipe in the docs: npm run test:audit [-- --tries N] [WORD...] */
import { parseArgs } from "node:util";
import { audit } from "proviso/audit";
import { intendedIn } from "./intended.js";
import { subjects } from "./subjects.js";

const options = { tries: { type: "string", default: "1000" }, seed: { type: "string", default: "1" } } as const;
const { values, positionals } = parseArgs({ options, allowPositionals: true });
const effort = { tries: Number(values.tries), seed: Number(values.seed), seconds: 600, funded: true };
let failed = 0;

for await (const { name, cases } of subjects(positionals)) {
  let tried = 0;
  for (const each of cases) {
    const { title, state, transaction, chainId, block } = each;
    const report = audit(state, transaction, { chainId, block, ...effort, ...intendedIn(name, each) });
    tried += report.tried;
    if (report.findings.length === 0) continue;
    failed++;
    console.error(`${name}, in the transaction that changes ${title}:\n${report.text}\n`);
  }
  console.log(`${name}: ${cases.length} honest transactions, ${tried} tried`);
}
process.exitCode = failed > 0 ? 1 : 0;
