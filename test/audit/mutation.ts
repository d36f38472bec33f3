/*
 * Measures the audit by mutation: npm run test:mutation [-- --tries N] [--only PATTERN]
 *
 * A mutant is caught when the audit of some honest transaction of the examples has a finding. One that is not caught
 * counts as missed, unless labels.ts says why the audit's solver cannot exploit it.
 */
import { parseArgs } from "node:util";
import { Validator } from "proviso";
import { audit } from "proviso/audit";
import { intendedIn } from "./intended.js";
import { labelOf } from "./labels.js";
import { mutantsOf } from "./mutants.js";
import { subjects } from "./subjects.js";

const options = { tries: { type: "string", default: "1500" }, only: { type: "string", default: "" } } as const;
const { values } = parseArgs({ options });
const FIRST_TRIES = 300;

const originals = [];
for await (const { name, cases } of subjects(["examples/", "builders"])) {
  originals.push(...cases.map((each) => ({ ...each, name, subject: name.replace(/^\w+\/|\.md$/g, "") })));
}

/** Most mutants fall to a short search, so that comes first. It is all that a labelled one gets, as a check on its label. */
function findingIn(cases, label) {
  for (const tries of label ? [FIRST_TRIES] : new Set([FIRST_TRIES, Number(values.tries)])) {
    for (const honest of cases) {
      const { state, transaction, chainId, block, name } = honest;
      const settings = { chainId, block, tries, seconds: 600, funded: true, ...intendedIn(name, honest) };
      const { findings } = audit(state, transaction, settings);
      if (findings.length > 0) return findings.find(({ funds }) => funds.length === 0) ?? findings[0];
    }
  }
  return undefined;
}

// A finding that the original has too would catch every mutant.
if (findingIn(values.only ? [] : originals)) throw new Error("the originals have a finding: run npm run test:audit");

const isAccepted = ({ transaction, state, block, chainId }) =>
  new Validator({ chainId }).validate(transaction, state, block).accepted;
/** The transactions that change the most come first. */
const bySize = (a, b) => b.transaction.proposals.length - a.transaction.proposals.length;

const counts = {
  caught: 0,
  "caught with funds": 0,
  missed: 0,
  harmless: 0,
  insider: 0,
  mislabelled: 0,
  "not usable": 0,
};
for await (const { name, cases, prepare } of mutantsOf(originals)) {
  if (!new RegExp(values.only).test(name)) continue;
  const apply = await prepare();
  // An order book's state is large, and its trees are the token's.
  const wanted = cases.filter(({ subject }) => subject !== "orders" || name.startsWith(subject));
  const usable = wanted.toSorted(bySize).map(apply).filter(isAccepted);
  const label = labelOf(name);
  const finding = findingIn(usable, label);
  let result = label ?? "missed";
  if (usable.length === 0) result = "not usable";
  else if (finding) result = label ? "mislabelled" : finding.funds.length > 0 ? "caught with funds" : "caught";
  counts[result]++;
  console.log(`${result.padEnd(17)} ${name}${finding ? ` (${finding.kind})` : ""}`);
}

const caught = counts.caught + counts["caught with funds"];
const share = caught / (caught + counts.missed);
const percent = (total) => `${caught} of ${total}, ${((100 * caught) / total).toFixed(1)}%`;
console.log(counts);
console.log(`Caught, of those that the audit's solver can exploit: ${percent(caught + counts.missed)}`);
console.log(`Caught, with those that only an insider can: ${percent(caught + counts.missed + counts.insider)}`);
process.exitCode = share >= 0.9 && counts.mislabelled === 0 ? 0 : 1;
