import { Sandbox } from "../../dist/runtime/sandbox.js";
import { hex } from "../values.js";

/** What crosses the sandbox's boundary in the first call that a task makes, as the members of a vector. */
export function firstCall(task) {
  const { call } = Sandbox.prototype;
  const seen = {};
  /** Notes what the validator makes of a claim: the gas that it charges itself, and its answer if it gives one. */
  const noted = (guest, ask) => {
    const note = { gas: 0 };
    seen.claims = [...(seen.claims ?? []), note];
    const charge = (gas) => {
      note.gas += gas;
      guest.charge(gas);
    };
    note.answer = ask({ charge, fail: (reason) => guest.fail(reason) }) ?? true;
    return note.answer;
  };
  Sandbox.prototype.call = function (entry, input, gasLimit, context) {
    Sandbox.prototype.call = call;
    Object.assign(seen, { entry, input: hex(input.finish()), gasLimit: 1_000_000 });
    return this.call(entry, input, gasLimit, {
      transaction() {
        seen.transaction = hex(context.transaction());
        return context.transaction();
      },
      proposals(address) {
        seen.proposals = { ...seen.proposals, [address]: hex(context.proposals(address)) };
        return context.proposals(address);
      },
      claimant: {
        claim: (guest, ...rest) => noted(guest, (watched) => context.claimant.claim(watched, ...rest)),
        claimAlone: (guest, param) => noted(guest, (watched) => context.claimant.claimAlone(watched, param)),
      },
    });
  };
  task();
  return seen;
}
