/* The process in which a candidate is measured. It is plain JavaScript, so that it holds nothing but a validator. */
import { existsSync, readFileSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { MemoryState, Validator } from "../../dist/host/index.js";
import { Output } from "../../dist/runtime/output.js";
import { chosenProtocol } from "../../dist/runtime/protocol.js";
import { Sandbox } from "../../dist/runtime/sandbox.js";

const SCHEDULER = "/proc/thread-self/schedstat";
const hasScheduler = existsSync(SCHEDULER);
/** V8's default, which the search leaves alone. */
const STACK_BYTES = 984 << 10;

/** The nanoseconds for which this thread has run; or where the system does not say, the whole process. */
function processorTime() {
  // Asking for the process's time also brings the thread's up to date.
  const { user, system } = process.cpuUsage();
  return hasScheduler ? Number.parseInt(readFileSync(SCHEDULER, "latin1"), 10) : 1000 * (user + system);
}

function judge({ scenes, chainId }) {
  const validator = new Validator({ chainId, workers: 0, signatureCache: 0 });
  const result = { nanoseconds: 0, gas: 0, code: "" };
  for (const { accounts, transaction } of scenes) {
    const state = new MemoryState(accounts);
    const start = processorTime();
    const { code, gasUsed } = validator.validate(transaction, state, { height: 1, time: new Date(0) });
    result.nanoseconds += processorTime() - start;
    result.gas += gasUsed;
    result.code = code;
  }
  return result;
}

/** The bytes of native stack that are left, to within a few hundred: each argument of a call takes 8. */
function room() {
  let [fits, overflows] = [0, 1 << 18];
  while (overflows - fits > 32) {
    const count = (fits + overflows) >> 1;
    try {
      Reflect.apply(Function.prototype, undefined, new Array(count).fill(0));
      fits = count;
    } catch {
      overflows = count;
    }
  }
  return 8 * fits;
}

const TASKS = {
  time: judge,

  async memory(task) {
    const result = judge(task);
    // The optimiser works on in the background, and its memory counts too.
    for (let waits = 0, before = 0; waits < 20 && process.cpuUsage().user - before > 2000; waits++) {
      before = process.cpuUsage().user;
      await setTimeout(250);
    }
    const peak = process.resourceUsage().maxRSS * 1024;
    globalThis.gc();
    await setTimeout(20);
    globalThis.gc();
    return { ...result, peak, kept: process.memoryUsage.rss() };
  },

  /** The worker recurses as deep as the stack limit lets it, and the host then looks how much native stack is left. */
  async stack({ wasm, protocol: version, hot }) {
    const protocol = chosenProtocol(version);
    const sandbox = new Sandbox(wasm, protocol);
    const view = new Uint8Array(1);
    const stack = sandbox.instance().exports["proviso.stack"];
    const run = (depth, gas, visit) => {
      const transaction = () => {
        visit();
        return view;
      };
      sandbox.call(depth, new Output(), gas, { transaction, proposals: () => view });
    };
    /** What is left of both stacks at the deepest call of the host. */
    const left = (depth) => {
      const found = { bytes: 0, slots: Number.POSITIVE_INFINITY };
      run(depth, 2e7, () => (found.slots = Math.min(found.slots, stack.value)));
      run(depth, 2e7, () => (found.bytes ||= stack.value === found.slots ? room() : 0));
      return found;
    };
    for (let round = 0; round < (hot ? 4 : 0); round++) {
      for (let i = 0; i < 100; i++) run(1, 2e6, () => {});
      await setTimeout(15);
    }
    try {
      const shallow = left(1);
      const depth = Math.floor((shallow.slots - 600) / (shallow.slots - left(2).slots));
      const deep = depth >= 1 && depth < protocol.callLimits.stack ? left(1 + depth) : shallow;
      const slots = shallow.slots - deep.slots;
      return slots > 5000 ? { bytes: shallow.bytes - deep.bytes, slots } : { bytes: 0, slots: 1 };
    } catch (error) {
      if (error instanceof RangeError) return { bytes: STACK_BYTES, slots: protocol.callLimits.stack };
      throw error;
    }
  },
};

process.on("message", async (task) => process.send(await TASKS[task.kind](task)));
process.on("disconnect", () => process.kill(process.pid, "SIGKILL"));
