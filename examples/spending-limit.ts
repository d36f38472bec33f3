// Guards a balance with a module from another language, and tries and audits transactions under each protocol.
// Usage: tsx examples/spending-limit.ts MODULE.wasm [--grows]. With --grows, `inspect` must warn that it grows memory.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import {
  account,
  all,
  call,
  type Proposal,
  proposal,
  raw,
  remove,
  replacePredicates,
  replaceState,
  std,
} from "proviso";
import { TestChain } from "proviso/testing";

const [file, flag] = process.argv.slice(2);
const wasm = readFileSync(file);
const command = fileURLToPath(new URL("../dist/bin/main.js", import.meta.url));
const { warnings = [] } = JSON.parse(execFileSync(process.execPath, [command, "inspect", file, "--json"]).toString());
assert.equal(warnings.length, flag === "--grows" ? 1 : 0, warnings[0]);

const set = (state: number | bigint | Uint8Array): Proposal =>
  replaceState("/alice", state instanceof Uint8Array ? raw(state) : state);

/** Who signs, what changes, and the verdict of the guard. Alice has 100, and her limit is 25. */
const ATTEMPTS: [string, string, Proposal, string][] = [
  ["Alice spends 25", "alice", set(75), "true"],
  ["Alice spends 26", "alice", set(74), "false"],
  ["Mallory pays in the most that fits", "mallory", set(2n ** 64n - 1n), "true"],
  ["Mallory takes 1", "mallory", set(99), "false"],
  ["Mallory drops the guard", "mallory", replacePredicates("/alice", all()), "false"],
  ["Mallory deletes the account", "mallory", remove("/alice"), "false"],
  ["Mallory writes a negative balance", "mallory", set(-1), "failed"],
  ["Mallory writes a wide integer", "mallory", set(2n ** 64n), "failed"],
  ["Mallory writes 101 and a stray byte", "mallory", set(Uint8Array.of(101, 0)), "failed"],
  ["Mallory writes no bytes", "mallory", set(new Uint8Array()), "failed"],
  ["Mallory writes more than a page of memory", "mallory", set(new Uint8Array(100_000)), "failed"],
];

for (const protocol of [1, 2]) {
  const chain = new TestChain({ protocol });
  chain.deploy("/code", wasm);
  const limit = call("/code", "spending_limit", proposal("/alice"), chain.key("alice").publicKey, 25);
  chain.set("/alice", 100, limit);
  console.log(`${file}: ${wasm.length.toLocaleString("en-US")} bytes, under protocol ${protocol}`);
  for (const [title, signer, change, expected] of ATTEMPTS) {
    // The admin signs too, since the root's guard asks for that before a top-level account is deleted.
    const { trees } = chain.explain({ signers: [signer, "admin"], proposals: [change], gasLimit: 50_000_000 });
    const trace = trees.at(-1)?.trace;
    assert(trace?.kind === "call");
    console.log(`  ${title}: ${trace.verdict}${trace.reason ? ` (${trace.reason})` : ""}`);
    assert.deepEqual([trace.name, trace.verdict], ["spending_limit", expected]);
    assert.doesNotMatch(trace.reason ?? "", /^trap/);
  }

  // The module sees only the balance, so the library rules out new accounts below it.
  chain.set("/alice", 100, all(limit, std.onlyChangesUnder("/alice", ["state"])));
  const spending = {
    signers: ["alice"],
    expects: std.uintLessThanBy(proposal("/alice"), account("/alice"), 25),
    proposals: [set(75)],
    gasLimit: 50_000_000,
  };
  console.log(`  ${chain.audit(spending, { tries: 500, seconds: 60 }).text}`);
}
