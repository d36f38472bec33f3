/* It imports the source, since a module of the built package cannot be mocked. */
import { expect, test, vi } from "vitest";
import { PROTOCOL_1 } from "../../runtime/protocol.js";
import { parse } from "../../runtime/wasm/parse.js";
import { generated, seeded } from "./generate.js";
import { generatedLists } from "./generate-lists.js";

const skimming = vi.hoisted(() => ({ on: true, instructions: 0 }));

vi.mock("../../runtime/wasm/skim.js", async (original) => {
  const { skim } = await original<typeof import("../../runtime/wasm/skim.js")>();
  return {
    skim(pass) {
      skimming.instructions -= pass.instructions;
      if (skimming.on) skim(pass);
      skimming.instructions += pass.instructions;
    },
  };
});

function read(wasm, on) {
  skimming.on = on;
  try {
    return JSON.stringify(parse(wasm, PROTOCOL_1).bodies);
  } catch (error) {
    return error.message;
  }
}

test("the fast path finds the same prices, sites and faults as the full one", () => {
  const random = seeded(1);
  for (let seed = 0; seed < 12; seed++) {
    const original = seed % 4 === 0 ? generatedLists(seed) : generated(seed);
    for (let round = 0; round < 25; round++) {
      const wasm = original.slice();
      if (round > 0) wasm[random(wasm.length)] = wasm[random(wasm.length)];
      expect(read(wasm, true), `seed ${seed}, round ${round}`).toBe(read(wasm, false));
    }
  }
  expect(skimming.instructions).toBeGreaterThan(10_000);
});
