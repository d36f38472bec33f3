import { all, encodeTransaction, genesis, replaceState, std, transaction } from "proviso";
import { audit } from "proviso/audit";
import { expect, onTestFinished, test, vi } from "vitest";
import { ANN, BEN, foundIn, gets, keeps, loses, paying, reportOf, world } from "./world.js";

test("a seed gives one report, and the state is left as it was", () => {
  const chain = world();
  const before = [...chain.state];
  const { proposals, ...parts } = paying(loses(ANN, 10));
  const honest = transaction({ intents: [chain.intent(parts)], proposals });
  const [first, again] = [honest, encodeTransaction(honest)].map((each) =>
    audit(chain.state, each, { block: chain, tries: 200, seed: 7 }),
  );
  expect(first).toEqual(again);
  expect(first).toMatchObject({ tried: 200, seed: 7, timedOut: false });
  expect([...chain.state]).toEqual(before);
});

test("a finding is shrunk to the theft, and names who loses what and the remedy", () => {
  const [{ message, remedy, transactions }] = reportOf(world(), paying(all(keeps(ANN), gets(BEN, 10))), {
    tries: 200,
  }).findings;
  expect(message).toBe("/usd/ann loses 100, where the honest transaction takes 10.");
  expect(remedy).toBe('Add std.losesAtMost(proposal("/usd/ann"), 10) to intent 0.');
  expect(transactions.map(({ proposals }) => proposals.map(({ address }) => address))).toEqual([[ANN, BEN]]);
});

test("what is declared is no finding, by kind or by address", () => {
  const found = (allow) => foundIn(world(), paying(loses(ANN, 10)), { allow, tries: 150 });
  expect(found(["loss:/usd", "/eur"])).toEqual(["shortfall:/usd/ben", "wasted:/usd/ann"]);
  expect(found(["wasted:/usd"])).toEqual(["shortfall:/usd/ben"]);
  expect(found(["/usd"])).toEqual([]);
});

test("it stops when the time is up, and says so", () => {
  let now = 0;
  const clock = vi.spyOn(performance, "now").mockImplementation(() => now++);
  onTestFinished(() => clock.mockRestore());
  const report = reportOf(world(), paying(), { tries: 10 ** 9, seconds: 0.3 });
  expect(report.timedOut).toBe(true);
  expect(report.text).toMatch(/^No findings in .* until the time ran out\)\. That is no proof/);
});

test.each([
  ["findings", paying(loses(ANN, 10)), { tries: 100, seconds: 100 }],
  ["not-accepted", paying(loses(ANN, 9)), {}],
  ["no-time", paying(), { seconds: 1e-9 }],
])("an audit that does not pass has the code %s", (code, submission, options) => {
  expect(() => world().audit(submission, options)).toThrow(expect.objectContaining({ name: "AuditError", code }));
});

test("strangers' text in a finding stays text", () => {
  const accounts = {
    "/a": { state: { "\x1b[2J": "\x1b[31m", n: "x" }, predicates: std.onlyChangesUnder("/a", ["state"]) },
  };
  const honest = transaction({ proposals: [replaceState("/a", { "\x1b[2J": "\u202e", n: "x" })] });
  const { findings, text } = audit(genesis({ accounts }), honest, { tries: 100 });
  expect(findings.map(({ kind }) => kind)).toEqual(["state"]);
  expect([...text].filter((character) => "\x1b\u202e".includes(character))).toEqual([]);
});

test.each([
  [{ allow: ["usd"] }, 'cannot allow "usd"'],
  [{ allow: "/usd" }, "allow takes an array"],
  [{ solver: { keys: [new Uint8Array(32)] } }, "must be key pairs"],
  [{ seconds: 0 }, "seconds must be above 0"],
  [{ trys: 5 }, 'no option "trys"'],
])("%j is refused", (options, message) => {
  expect(() => world().audit(paying(), options)).toThrow(message);
});
