import { hash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import * as proviso from "proviso";
import { expect, test } from "vitest";
import { digestOf, fileOf, judgeOf, readRecord, startChain } from "./replay.js";

/** Holds this build to the record of a protocol. */
export function testRecord(protocol: number) {
  const record = readRecord(readFileSync(fileOf(protocol)));

  test("the standard genesis has the recorded bytes", () => {
    const accounts = [...proviso.genesis({ protocol })];
    expect(digestOf(accounts.map(([address, account]) => ({ address, account })))).toBe(record.genesis);
  });

  test("the library's files have the recorded bytes", () => {
    const folder = new URL(`../../predicates/${protocol}/`, import.meta.url);
    const files = readdirSync(folder).filter((name) => name.endsWith(".wasm"));
    const kept = files.map((name) => [`/std/1/${name.replace(".wasm", "")}`, readFileSync(new URL(name, folder))]);
    const recorded = Object.entries(record.accounts).flatMap(([at, { state }]) =>
      at.startsWith("/std/1/") ? [[at, state]] : [],
    );
    const hashes = (modules) => Object.fromEntries(modules.map(([address, wasm]) => [address, hash("sha256", wasm)]));
    expect(hashes(kept)).toEqual(hashes(recorded));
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
      for (const { height, time, transactions, ...outcome } of of.blocks) {
        expect(await chain.apply({ height, time, transactions }), `block ${height}`).toEqual(outcome);
      }
    },
  );
}
