import { readdirSync } from "node:fs";
import { keyPair } from "proviso";
import { formatKey } from "proviso/json";
import { expect, test } from "vitest";
import { folder } from "../cli/folder.js";
import { commandsOf, filesOf, readPage } from "../docs.js";

const page = readPage("docs/audit.md");
const { proviso, json, write, read, path } = folder();
for (const [name, text] of Object.entries(filesOf(readPage("docs/files.md") + page))) write(name, text);
write("alice.key", formatKey(keyPair(new Uint8Array(32))));

/** A busy machine must try as many transactions as an idle one. */
const UNHURRIED = ["--seconds", "100"];

const steady = (text) =>
  text
    .replace(/[\da-f]{64}|[\da-f]{12}…|(?<=-)[\da-f]{8}\b/g, "HEX")
    .replace(/\d+ accepted|^tried .*\n/gm, "")
    .trim();

test("it prints what its page shows, and each saved finding replays", () => {
  proviso("sign", "careless.json", "--key", "alice.key");
  for (const { args, shown, line } of commandsOf(page)) {
    const { stdout, stderr, status } = proviso(...args, ...UNHURRIED);
    expect(steady(stdout + stderr), line).toBe(steady(shown));
    expect(status).toBe(1);
  }
  const saved = readdirSync(path("findings"));
  expect(saved.length).toBeGreaterThan(0);
  for (const file of saved) expect(proviso("validate", "state.json", `findings/${file}`, "--explain").status).toBe(0);
});

test("a sound transaction exits 0 and saves nothing", () => {
  proviso("sign", "gift.json", "--key", "alice.key");
  const { status, data } = json("audit", "state.json", "pay.json", "--tries", "300", "-o", "none", ...UNHURRIED);
  expect([status, data]).toEqual([0, expect.objectContaining({ findings: [], tried: 300, seed: 1, timedOut: false })]);
  expect(readdirSync(path("."))).not.toContain("none");
});

test("a theft in two steps that takes money is saved with the state that it needs", () => {
  write("fixed.json", read("gift.json").replace(/"loses_at_most"(.*), 10\]/, '"uint_equal"$1, 90]'));
  write("uses-fixed.json", read("pay.json").replace("gift.json", "fixed.json"));
  write(
    "open.json",
    read("state.json").replace(/\{ "call": "require_signature".*\}\] \}/, (signed) => {
      return `{ "any": [${signed}, { "call": "gains_at_least", "params": [{ "$proposal": "/coin/alice" }, 0] }] }`;
    }),
  );
  proviso("sign", "fixed.json", "--key", "alice.key");
  const { status, data } = json(
    "audit",
    "open.json",
    "uses-fixed.json",
    "--tries",
    "600",
    "--funded",
    "-o",
    "funded",
    ...UNHURRIED,
  );
  const [{ kind, address, file, state }] = data.findings;
  expect([status, kind, address, JSON.parse(read(file)).length]).toEqual([1, "loss", "/coin/alice", 2]);
  expect(proviso("validate", state, file).status).toBe(0);
});

test.each([
  [["state.json", "greedy.json"], "an audit starts from an accepted transaction, and this one is guard-refused"],
  [["state.json", "gift.json"], "expected one transaction, found an intent"],
  [["state.json", "pay.json", "--allow", "theft:/coin"], '--allow: cannot allow "theft:/coin"'],
  [["state.json", "pay.json", "--tries", "0"], "--tries"],
])("%j is bad input", (args, message) => {
  write("greedy.json", { proposals: { "/coin/fund": { adjust: 10 } } });
  expect(json("audit", ...args)).toMatchObject({ status: 2, data: { error: expect.stringContaining(message) } });
});
