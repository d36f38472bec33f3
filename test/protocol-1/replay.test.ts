// A failure here means that a released protocol has changed. Mend the code, never the record.
import { readdirSync, readFileSync } from "node:fs";
import * as proviso from "proviso";
import { describe, expect, test } from "vitest";
import { digestOf, judgeOf, readRecord, startChain } from "./replay.js";

const FOLDER = new URL(".", import.meta.url);

describe.each(readdirSync(FOLDER).filter((name) => name.endsWith(".br")))("%s", (name) => {
  const record = readRecord(readFileSync(new URL(name, FOLDER)));

  test("the standard genesis has the recorded bytes", () => {
    const accounts = [...proviso.genesis({ protocol: record.protocol })];
    expect(digestOf(accounts.map(([address, account]) => ({ address, account })))).toBe(record.genesis);
  });

  test("every transaction has the recorded code, gas and diff", () => {
    const judge = judgeOf(proviso, record);
    const changed = record.cases.flatMap((each) => {
      const result = judge(each);
      return result === each.result ? [] : [`${each.name}: ${result}, not ${each.result}`];
    });
    expect(changed.slice(0, 30), `${changed.length} of ${record.cases.length} differ`).toEqual([]);
  });

  test.each(record.chains.map((chain) => [chain.name, chain]))(
    "the chain %s has the recorded hashes",
    async (_, of) => {
      const chain = startChain(proviso, record, of);
      expect(chain.hash).toBe(of.hash);
      for (const block of of.blocks) {
        const { results, diff, hash } = block;
        expect(await chain.apply(block), `block ${block.height}`).toEqual({ results, diff, hash });
      }
    },
  );
});
