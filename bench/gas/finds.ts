/* The slowest shapes that are known of each kind, as genomes of `npm run search:worst`. */
import { MemoryState, Validator } from "proviso";
import { Op } from "../../runtime/wasm/op.js";
import type { Genome } from "../worst/genome.js";
import { CHAIN_ID, sceneOf } from "../worst/scene.js";
import type { Workload } from "./workload.js";

const validator = new Validator({ chainId: CHAIN_ID, workers: 0, signatureCache: 0 });
let salt = 0;

function found(genome: Genome, protocol = 1): Workload {
  return () => {
    const { accounts, transaction } = sceneOf({ megagas: 190, ...genome }, ++salt, protocol);
    const state = new MemoryState(accounts);
    return () => {
      const { code, message, gasUsed } = validator.validate(transaction, state, { height: 1, time: new Date(0) });
      if (code !== "accepted") throw new Error(`expected accepted, but got ${code}: ${message}`);
      return gasUsed;
    };
  };
}

const run = (...names: string[]): Genome["genes"] => names.map((name) => [name, 0]);
/** A gene that is an instruction is named by its opcode in hex. */
const [DIVIDE, LOAD, STORE, POPULATION, LESS] = [Op.I32DivS, Op.I32Load, Op.I32Store, Op.I32Popcnt, Op.I32LtS].map(
  (op) => op.toString(16),
);
/** From a float to an integer and back: `i32.trunc_f64_s`, and `i64.trunc_sat_f64_u`. */
const [CONVERSIONS, SATURATIONS] = [run("aa", "b7"), run("fc7", "ba")];
const [UNREACHABLE, STRAY, GROW] = [1, 2, 3];
const ONCE = 1;
const WIDE: Genome = { genes: CONVERSIONS, repeat: 20_000, locals: 2040, ballast: 900 };

export const FINDS: Record<string, Workload> = {
  "trap after many divisions": found({ genes: run(DIVIDE), repeat: 40_000, ending: UNREACHABLE, calls: 500 }),
  "trap after many loads": found({ genes: run(LOAD), repeat: 3900, ending: STRAY, calls: 300 }),
  "growth beside many calls": found({ genes: run("call"), repeat: 60_000, ending: GROW, calls: 150 }),
  "growth beside many loads": found({ genes: run(LOAD), repeat: 39_000, ending: GROW, calls: 150 }),
  "growth beside many globals": found({ genes: [], globals: 1000, ending: GROW, calls: 60 }),
  "cold: many globals": found({ genes: [], globals: 1000, modules: 5 }),
  "cold: long lists": found({ genes: [["call", 3]], list: 128, pattern: 27, repeat: 3000 }),
  "cold: unseen signatures": found({ genes: [], types: 1000, list: 128 }),
  "cold: saturating conversions": found({ genes: SATURATIONS, repeat: 20_000 }),
  "cold, protocol 2: tiny modules": found({ genes: [], modules: 20 }, 2),
  "cold, protocol 2: many globals": found({ genes: [], globals: 1000, modules: 5 }, 2),
  "cold, protocol 2: many arguments": found({ genes: [["call", 2]], list: 13, repeat: 2000 }, 2),
  "cold, protocol 2: many functions": found({ genes: [], functions: 1000 }, 2),
  "cold, protocol 2: many functions, then a bad address": found(
    { genes: [], functions: 3000, mode: ONCE, ending: STRAY },
    2,
  ),
  "cold, protocol 2: a small module that imports and calls": found(
    { genes: [["call", 2], ...run(STORE, "size")], repeat: 1, list: 19, imports: 66, modules: 10 },
    2,
  ),
  "cold, protocol 2: one-byte instructions": found({ genes: run(POPULATION), repeat: 100_000 }, 2),
  "cold, protocol 2: indirect calls": found({ genes: run("indirect"), repeat: 10_000 }, 2),
  "cold, protocol 2: indirect calls in a long function": found(
    { genes: [...run(LESS), ["indirect", 2], ...run("size")], repeat: 60_000 },
    2,
  ),
  "cold, protocol 2: saturating conversions": found({ genes: SATURATIONS, repeat: 10_000 }, 2),
  "cold, protocol 2: a long and wide function": found(WIDE, 2),
};

/** Protocol 1's prices do not pay for this: "What gas does not bound" in docs/spec/sandbox.md. */
export const UNDERPRICED: Workload = found(WIDE);
