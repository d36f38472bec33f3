/* Replays the vectors on whichever JavaScript engine runs this file. */

import { MemoryState, Validator } from "../../dist/host/index.js";
import { fromHex } from "../../dist/runtime/bytes.js";
import { Output } from "../../dist/runtime/output.js";
import { PROTOCOL_1 } from "../../dist/runtime/protocol.js";
import { Sandbox } from "../../dist/runtime/sandbox.js";

export function runVector(sandbox, { entry, input, gasLimit, transaction = "93909000", proposals = {} }) {
  const call = new Output();
  call.append(fromHex(input));
  return sandbox.call(entry, call, gasLimit, {
    transaction: () => fromHex(transaction),
    proposals: (address) => fromHex(proposals[address] ?? "90"),
  });
}

/** Runs the task at ever shallower depths, from the very end of the native stack, until it has ended 3 times. */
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
    if (unwound++ < next || tally.outcomes.length === 3) return;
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

/** Gives how many results were compared, and a line for each that differed. */
export async function replay({ modules, calls, chain, transactions }, rounds) {
  const report = { compared: 0, failures: [] };
  const compare = (name, found, expected) => {
    report.compared++;
    if (String(found) !== String(expected)) report.failures.push(`${name}: ${found}, not ${expected}`);
  };
  const bytesOf = (name) => Uint8Array.from(atob(modules[name]), (character) => character.charCodeAt(0));
  const sandboxes = new Map(Object.keys(modules).map((name) => [name, new Sandbox(bytesOf(name), PROTOCOL_1)]));
  const run = (vector) => runVector(sandboxes.get(vector.module), vector);
  const check = (vector, { verdict, gasUsed }) =>
    compare(vector.name, [verdict, gasUsed], [vector.verdict, vector.gasUsed]);

  for (let round = 0; round < rounds; round++) {
    for (const vector of calls) {
      try {
        check(vector, run(vector));
      } catch (error) {
        report.failures.push(`${vector.name}: ${error}`);
      }
    }
    // Engines optimise in the background.
    await new Promise((resolve) => setTimeout(resolve, 50));
  }

  // A caller that is deep in its own frames gets the right outcome or an exception, and spoils no later call.
  const deep = /^(stack: (empty|live floats|host calls), endless|ed25519: honest|growth: gives zeros|reset.*)$/;
  for (const vector of calls.filter(({ name }) => deep.test(name))) {
    const { thrown, outcomes } = nearOverflow(() => run(vector));
    compare(`${vector.name}, near overflow, both threw and ended`, thrown > 0 && outcomes.length > 0, true);
    for (const outcome of [...outcomes, run(vector)]) check(vector, outcome);
  }

  const accounts = chain.accounts.map(({ address, module, state, predicates }) => [
    address,
    { state: module ? bytesOf(module) : fromHex(state), predicates: fromHex(predicates) },
  ]);
  const validator = new Validator({ chainId: chain.chainId, workers: 0 });
  const block = { height: chain.height, time: new Date(chain.time) };
  for (const { bytes, code, gasUsed, written } of transactions) {
    const receipt = validator.validate(fromHex(bytes), new MemoryState(accounts), block);
    const addresses = receipt.diff.map(({ address }) => address);
    compare("transaction", [receipt.code, receipt.gasUsed, addresses], [code, gasUsed, written]);
  }
  return report;
}
