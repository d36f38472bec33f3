import assert from "node:assert/strict";
import { adjust, all, MemoryState, proposal, std, Validator } from "proviso";
import { AuditError } from "proviso/audit";
import { tokenGuard, walletGuard } from "proviso/client";
import { TestChain } from "proviso/testing";

export const [ANN, BEN, CAT] = ["/usd/ann", "/usd/ben", "/usd/cat"];
export const [ANN_EUR, BEN_EUR, CAT_EUR] = ["/eur/ann", "/eur/ben", "/eur/cat"];

/** Two tokens, and in each a wallet of 100 for ann, ben and cat. */
export function world(options = {}) {
  const chain = new TestChain({ protocol: 2, ...options });
  for (const token of ["/usd", "/eur"]) {
    chain.set(token, null, tokenGuard(token));
    for (const name of ["ann", "ben", "cat"]) {
      chain.set(`${token}/${name}`, 100, walletGuard(`${token}/${name}`, chain.key(name).publicKey));
    }
  }
  return chain;
}

export const keeps = (address) => std.onlyChanges(proposal(address), ["state"]);
export const loses = (address, amount) => all(keeps(address), std.losesAtMost(proposal(address), amount));
export const gets = (address, amount) => std.receives(proposal(address), amount);

/** Ann pays Ben 10, under this tree. */
export const paying = (expects = all(loses(ANN, 10), gets(BEN, 10))) => ({
  signers: ["ann"],
  authorizes: [ANN],
  expects,
  proposals: [adjust(ANN, -10), adjust(BEN, 10)],
});

/** The report, with findings or without. Each finding is replayed on a validator that took no part. */
export function reportOf(chain, submission, options = {}) {
  try {
    return chain.audit(submission, { tries: 600, seconds: 100, ...options });
  } catch (error) {
    if (!(error instanceof AuditError && error.code === "findings")) throw error;
    const validator = new Validator({ chainId: chain.chainId, workers: 0 });
    for (const { transactions, funds } of error.report.findings) {
      const state = new MemoryState(chain.state);
      state.apply(funds);
      for (const transaction of transactions) {
        const receipt = validator.validate(transaction, state, chain);
        assert.equal(receipt.code, "accepted");
        state.apply(receipt.diff);
      }
    }
    return error.report;
  }
}

export const foundIn = (...args) => reportOf(...args).findings.map(({ kind, address }) => `${kind}:${address}`);
