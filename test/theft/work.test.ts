import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { all, any, call, replaceState, transaction } from "proviso";
import { expect, test } from "vitest";
import { PROFILE } from "../../runtime/profile.js";
import { block, holding, validator, world } from "../host/world.js";

test("the guards that one transaction triggers have a limit", () => {
  const { triggeredBytes, guardBytes } = PROFILE.transactionLimits;
  const large = holding(0, any(all(), call("/code", "yes", new Uint8Array(guardBytes - 100))));
  const addresses = Array.from({ length: triggeredBytes / guardBytes + 1 }, (_, i) => `/a${i}`);
  const state = world(Object.fromEntries(addresses.map((address) => [address, large])));
  const changing = (changed: string[]) =>
    validator.validate(
      transaction({ proposals: changed.map((each) => replaceState(each, 1)), gasLimit: 2e8 }),
      state,
      block,
    );
  expect(changing(addresses.slice(1)).code).toBe("accepted");
  expect(changing(addresses)).toMatchObject({ code: "too-large", message: expect.stringContaining("triggeredBytes") });
});

test("a block does not hold all its transactions decoded while workers run", () => {
  const script = fileURLToPath(new URL("dense-block.js", import.meta.url));
  expect(execFileSync(process.execPath, ["--max-old-space-size=64", script], { encoding: "utf8" })).toBe(
    "out-of-gas\n",
  );
});
