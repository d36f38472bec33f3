/* Replays the vectors on whichever JavaScript engine runs this file. */

import { MemoryState, Validator } from "../../dist/host/index.js";
import { fromHex } from "../../dist/runtime/bytes.js";
import { Output } from "../../dist/runtime/output.js";
import { chosenProtocol } from "../../dist/runtime/protocol.js";
import { Sandbox } from "../../dist/runtime/sandbox.js";

/** One for each protocol, oldest first. */
export const FILES = ["vectors.json", "vectors-2.json"];

export function runVector(sandbox, { entry, input, gasLimit, transaction = "93909000", proposals = {}, claims }) {
  const call = new Output();
  call.append(fromHex(input));
  let asked = 0;
  const claim = (guest) => {
    const { gas, answer } = claims[asked++];
    guest.charge(gas);
    return answer ?? guest.fail("the claim fails");
  };
  return sandbox.call(entry, call, gasLimit, {
    transaction: () => fromHex(transaction),
    proposals: (address) => fromHex(proposals[address] ?? "90"),
    claimant: claims && { claim, claimAlone: claim },
  });
}

const ENDINGS = 3;

/** Runs the task at ever shallower depths, from the very end of the native stack, until it has ended `ENDINGS` times. */
function nearOverflow(task) {
  const tally = { thrown: 0, outcomes: [] };
  let unwound = 0;
  let next = 0;
  const descend = () => {
    try {
      descend();
    } catch {
      // This is the end of the stack.
    }
    if (unwound++ < next || tally.outcomes.length === ENDINGS) return;
    next = unwound * 1.2;
    try {
      tally.outcomes[tally.outcomes.length] = task();
    } catch {
      tally.thrown++;
    }
  };
  descend();
  return tally;
}

/** A caller that is deep in its own frames gets the right outcome of these or an exception, and spoils no later call. */
const DEEP =
  /^(stack: (empty|live floats|host calls), endless|(ed25519|secp256k1|p256): honest|growth: gives zeros|reset.*)$/;

/** How many results a whole replay compares. */
export function resultsOf(files, rounds) {
  const counts = files.map(({ calls, starts = [], transactions }) => {
    const deep = calls.filter(({ name }) => DEEP.test(name));
    return calls.length * rounds + deep.length * (ENDINGS + 2) + starts.length + transactions.length;
  });
  return counts.reduce((sum, count) => sum + count);
}

/** Gives how many results were compared, and a line for each that differed. */
export async function replay(files, rounds) {
  const report = { compared: 0, failures: [] };
  for (const vectors of files) {
    await replayFile(vectors, rounds, (name, found, expected) => {
      report.compared++;
      if (String(found) === String(expected)) return;
      report.failures.push(`protocol ${vectors.profile.version}, ${name}: ${found}, not ${expected}`);
    });
  }
  return report;
}

async function replayFile({ profile, modules, calls, starts = [], chain, transactions }, rounds, compare) {
  const protocol = chosenProtocol(profile.version);
  const bytesOf = (name) => Uint8Array.from(atob(modules[name]), (character) => character.charCodeAt(0));
  const sandboxes = new Map(Object.keys(modules).map((name) => [name, new Sandbox(bytesOf(name), protocol)]));
  const run = (vector) => runVector(sandboxes.get(vector.module), vector);
  const check = (vector, { verdict, gasUsed }) =>
    compare(vector.name, [verdict, gasUsed], [vector.verdict, vector.gasUsed]);

  for (let round = 0; round < rounds; round++) {
    for (const vector of calls) {
      try {
        check(vector, run(vector));
      } catch (error) {
        check(vector, { verdict: error });
      }
    }
    // Engines optimise in the background.
    await new Promise((resolve) => setTimeout(resolve, 50));
  }
  for (const vector of starts) check(vector, sandboxes.get(vector.module).start());

  for (const vector of calls.filter(({ name }) => DEEP.test(name))) {
    const { thrown, outcomes } = nearOverflow(() => run(vector));
    compare(`${vector.name}, near overflow, both threw and ended`, thrown > 0 && outcomes.length > 0, true);
    for (let i = 0; i <= ENDINGS; i++) check(vector, outcomes[i] ?? run(vector));
  }

  const accounts = chain.accounts.map(({ address, module, state, predicates }) => [
    address,
    { state: module ? bytesOf(module) : fromHex(state), predicates: fromHex(predicates) },
  ]);
  const state = new MemoryState(accounts);
  const validator = new Validator({ chainId: chain.chainId, workers: 0 });
  const block = { height: chain.height, time: new Date(chain.time) };
  for (const { name = "transaction", bytes, code, gasUsed, written } of transactions) {
    const receipt = validator.validate(fromHex(bytes), state, block);
    const addresses = receipt.diff.map(({ address }) => address);
    compare(name, [receipt.code, receipt.gasUsed, addresses], [code, gasUsed, written]);
  }
}
