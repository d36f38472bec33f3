import { genesis, keyPair, MemoryState, type Receipt, Validator } from "proviso";
import type { Scenario, Step } from "./scenario.js";

export interface Played {
  readonly step: Step;
  readonly receipt: Receipt;
}

/** Plays a scenario on a new chain in memory, one block for each step. */
export async function play(scenario: Scenario, protocol = 2): Promise<{ played: Played[]; state: MemoryState }> {
  const stage = { chainId: "example", admin: keyPair(), height: 1, pace: 1 };
  const state = new MemoryState(genesis({ protocol, admin: stage.admin.publicKey }));
  const validator = new Validator({ chainId: stage.chainId });
  let height = stage.height - 1;
  const played = (await scenario(stage)).map((step): Played => {
    height = Math.max(height + 1, step.notBefore ?? 0);
    const receipt = validator.validate(step.transaction, state, { height, time: step.time ?? new Date() });
    state.apply(receipt.diff);
    return { step, receipt };
  });
  return { played, state };
}

/** Plays a scenario and prints it. The process fails if a step does not end as expected. */
export async function show(scenario: Scenario, protocol?: number): Promise<void> {
  for (const { step, receipt } of (await play(scenario, protocol)).played) {
    const { accepted, code, gasUsed, message = "" } = receipt;
    if (accepted) console.log(`accepted  ${step.title} (${gasUsed.toLocaleString("en-US")} gas)`);
    else console.log(`REJECTED  ${step.title}\n          ${code}: ${message.replace(/(\w{8})\w{56}/g, "$1...")}`);
    if (code !== step.expected) {
      console.error(`          but it should have been ${step.expected}`);
      process.exitCode = 1;
    }
  }
}
