import { readFileSync } from "node:fs";
import { meter } from "proviso/runtime";
import { expect, test } from "vitest";
import { PROTOCOLS } from "../../dist/runtime/protocol.js";
import { wat } from "../wat.js";

const page = (name) => readFileSync(`docs/spec/${name}.md`, "utf8");

test.each([
  ["sandbox", "Module limits", "moduleLimits"],
  ["sandbox", "Call limits", "callLimits"],
  ["gas", "Instructions", "instructionPrices"],
  ["gas", "Calls", "callPrices"],
  ["gas", "Loading", "loadPrices"],
  ["gas", "Transactions", "transactionPrices"],
])("%s.md gives each protocol's numbers under %s", (name, heading, group) => {
  const section = page(name)
    .split(/^#+ /m)
    .find((text) => text.startsWith(`${heading}\n`));
  const rows = [...section.matchAll(/^\| `(\w+)` \| ([\d,]+) \|(?: ([\d,]+) \|)?/gm)];
  for (const [i, protocol] of PROTOCOLS.entries()) {
    const stated = rows.map(([, key, ...numbers]) => [key, Number((numbers[i] ?? numbers[0]).replaceAll(",", ""))]);
    // These stand in validation.md.
    const { claim, edit, editByte, ...rest } = protocol[group];
    expect(Object.fromEntries(stated)).toEqual(rest);
  }
});

test("the worked example is charged what gas.md says", () => {
  const [, entry, turn, code] = /charged (\d+) on entry, and (\d+) for.*?```wat\n(.*?)```/s.exec(page("gas"));
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(meter(wat(`(module (memory 1) ${code})`))));
  const used = [1, 0].map((input) => {
    exports["proviso.gas"].value = 100n;
    exports.f(input);
    return 100 - Number(exports["proviso.gas"].value);
  });
  expect(used).toEqual([Number(entry), Number(entry) + Number(turn)]);
});
