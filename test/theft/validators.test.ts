import { all, remove } from "proviso";
import { TestChain } from "proviso/testing";
import { expect, test } from "vitest";
import { PROFILE } from "../../runtime/profile.js";
import { validatorSet } from "../record/cases/validators.js";

test("a stranger who asks to delete the validators pays for decoding the set", () => {
  const chain = new TestChain({ protocol: 2 });
  chain.set("/validators", validatorSet(...Array(1000).fill(1)), all());
  const { code, gasUsed } = chain.trySubmit({ proposals: [remove("/validators")] });
  expect(code).toBe("invalid-validators");
  expect(gasUsed).toBeGreaterThan(chain.state.get("/validators").state.length * PROFILE.transactionPrices.fieldByte);
});
