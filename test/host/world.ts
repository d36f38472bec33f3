import {
  all,
  call,
  encode,
  encodeTree,
  genesis,
  intent,
  keyPair,
  MemoryState,
  type Tree,
  Validator,
  type Value,
} from "proviso";
import { withMark } from "../../dist/host/wire/mark.js";
import { chosenProtocol } from "../../dist/runtime/protocol.js";
import { predicateModule } from "../wat.js";

export const chainId = "test";
export const block = { height: 10, time: new Date(1_700_000_000_000) };
export const validator = new Validator({ chainId, workers: 0 });
export const key = (n: number) => keyPair(new Uint8Array(32).fill(n));

/** Its predicates take any params, and are false, true, failed and endless. */
export const verdicts = predicateModule(
  `(if (i32.eq (local.get $entry) (i32.const 2)) (then unreachable))
   (loop (br_if 0 (i32.eq (local.get $entry) (i32.const 3))))
   (local.get $entry)`,
  { names: ["no", "yes", "trap", "spin"] },
);
export const [no, yes, trap, spin] = ["no", "yes", "trap", "spin"].map((name) => call("/code", name));

export const holding = (state: Value, guard: Tree = all()) => ({ state: encode(state), predicates: encodeTree(guard) });

/** An open root, the code above, and whatever else is given. */
export function world(accounts: Record<string, ReturnType<typeof holding>> = {}) {
  const code = { state: verdicts, predicates: encodeTree(all()) };
  return new MemoryState(Object.entries({ "/": holding(null), "/code": code, ...accounts }));
}

export function expecting(expects: Tree, options: Partial<Parameters<typeof intent>[0]> = {}) {
  return intent({ chainId, expiry: 100, salt: new Uint8Array(), expects, ...options });
}

const SECOND = genesis({ protocol: 2 });

/** The same under protocol 2, with the standard library. */
export function secondWorld(accounts: Record<string, ReturnType<typeof holding>> = {}) {
  const root = holding(null);
  root.predicates = withMark(root.predicates, chosenProtocol(2));
  return new MemoryState(new Map([...SECOND, ...world({ "/": root, ...accounts }).list()]));
}
