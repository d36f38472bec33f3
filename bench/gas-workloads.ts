/* Work chosen to take as long as it can for its gas. */
import * as proviso from "proviso";
import { signEd25519 } from "#platform";
import { data, HOST_IMPORTS, predicateModule, times } from "../test/wat.js";

const { account, all, call, field, load, proposal } = proviso;

/** Prepares a run, which spends about the given gas and says how much it spent. Only the run is timed. */
export type Workload = (gas: number) => () => number;

let serial = 0;

/** No two are the same, so each starts in the engine's first and slowest tier, as an attacker's would. */
function unseen(body: string, fields = "", memory = "1"): Uint8Array {
  return predicateModule(body, { fields: `${fields} (global i32 (i32.const ${serial++}))`, memory });
}

function calls(body: string, fields = "", memory = "1"): Workload {
  return (asked) => {
    const module = load(unseen(body, fields, memory));
    // Touching the largest memory once takes millions.
    const gas = memory === "512" ? Math.max(asked, 15_000_000) : asked;
    return () => {
      let used = 0;
      while (used < gas) used += module.call("p", [], { gasLimit: gas }).gasUsed;
      return used;
    };
  };
}

const LOCALS = "(local $i i32) (local $x i64) (local $f f64)";

function endless(step: string, fields = "", memory = "1", setup = ""): Workload {
  return calls(`${LOCALS} ${setup} (loop $again ${step} (br $again)) (i32.const 1)`, fields, memory);
}

function hostCalls(name: string, args: number[], fields = "", memory = "1"): Workload {
  const step = `(call $${name} ${args.map((arg) => `(i32.const ${arg})`).join(" ")})`;
  return endless(name === "verify" ? `(drop ${step})` : step, HOST_IMPORTS + fields, memory);
}

const validator = new proviso.Validator({ chainId: "bench", workers: 0 });
const OPEN = proviso.encodeTree(all());

interface Scene {
  readonly accounts?: Record<string, Uint8Array>;
  readonly proposals?: proviso.Proposal[];
  readonly intents?: number;
  readonly endless?: boolean;
}

/** One transaction, from its bytes. */
function judged(expects: () => proviso.Tree, scene: Scene = {}): Workload {
  const entries = Object.entries({ "/": proviso.encode(null), ...scene.accounts });
  const state = new proviso.MemoryState(entries.map(([address, state]) => [address, { state, predicates: OPEN }]));
  return (gas) => {
    const intents = Array.from({ length: scene.intents ?? 1 }, () =>
      proviso.intent({ chainId: "bench", expiry: 1, expects: expects() }),
    );
    const gasLimit = scene.endless ? gas : 200_000_000;
    const bytes = proviso.encodeTransaction(proviso.transaction({ intents, proposals: scene.proposals, gasLimit }));
    return () => {
      const receipt = validator.validate(bytes, state, { height: 1, time: new Date(0) });
      if (receipt.code !== (scene.endless ? "out-of-gas" : "accepted")) throw new Error(JSON.stringify(receipt));
      return receipt.gasUsed;
    };
  };
}

/** Engines compile a function when it is first called, so each is called. */
function cold(count: number, definition: (index: number) => string, fields = ""): Workload {
  const functions = times(count, (i) => `(func $f${i} (param $n i32) ${definition(i)})`);
  const body = `${times(count, (i) => `(call $f${i} (i32.const 1))`)} (i32.const 1)`;
  return judged(() => call(unseen(body, `${fields} ${functions}`), "p"));
}

const skipped = (code: string): string => `(br_if 0 (local.get $n)) ${code}`;
const range = (count: number): number[] => Array.from({ length: count }, (_, i) => i);
const TRUE = unseen("(i32.const 1)");
const wide = (count: number, tree: proviso.Tree, accounts: Scene["accounts"] = {}): Workload =>
  judged(() => all(...range(count).map(() => tree)), { accounts: { "/code": TRUE, ...accounts } });
const lookUps = (count: number, container: Uint8Array): Workload =>
  wide(count, call("/code", "p", field(account("/data"), 0)), { "/data": container });

const key = proviso.keyPair(new Uint8Array(32));
const SIGNED = data(0, key.publicKey) + data(32, signEd25519(key.seed, new Uint8Array(0)));
const NEXT = "(local.set $i (i32.add (i32.mul (local.get $i) (i32.const 1664525)) (i32.const 1013904223)))";
const TOUCH = "(memory.fill (i32.const 0) (i32.const 0) (i32.const 0x2000000))";
const SCATTERED = "(i32.shr_u (local.get $i) (i32.const 7))";
const TABLE = `(table 256 funcref) (elem (i32.const 0) ${times(256, (i) => `$t${i}`)})
  ${times(256, (i) => `(func $t${i})`)}`;
const PICK = "(i32.shr_u (local.get $i) (i32.const 24))";
const TYPES = ["i32", "i64", "f32", "f64"];
const MANY_PROPOSALS = range(500).map((i) => proviso.create(`/a${i}`, i, all()));
/** A map of 2,000 keys, in the reverse of their canonical order. */
const UNSORTED = Uint8Array.from([0xde, 7, 208, ...range(2000).flatMap((i) => [0xcd, 255 - (i >> 8), 255 - i, 0])]);

const viewing = (name: string, args: string): Workload =>
  judged(
    () =>
      call(
        unseen(`(loop (call $${name} ${args}) (br 0)) (i32.const 1)`, `${HOST_IMPORTS} (data (i32.const 0) "/")`),
        "p",
      ),
    { proposals: MANY_PROPOSALS.slice(0, 100), endless: true },
  );

/** Links every cache line of the largest memory into one scattered cycle, then follows it. Nothing is slower. */
export const SCATTERED_LOADS: Workload = endless(
  `(local.get $i) ${times(64, "i32.load")} (local.set $i)`,
  "",
  "512",
  `(loop $link (i32.store (local.get $i) (local.tee $i (i32.and (i32.const 0x1ffffc0)
    (i32.add (i32.mul (local.get $i) (i32.const 1664525)) (i32.const 0x3c6ef340))))) (br_if $link (local.get $i)))`,
);

export const WORKLOADS: Record<string, Workload> = {
  "empty loop": endless(""),
  "integer division": endless(`(i64.const -1) ${times(16, "(i64.div_u (i64.const 1))")} (local.set $x)`),
  "float division, subnormal": endless(
    `(f64.const 1e-310) ${times(16, "(f64.div (f64.const 1.0000001))")} (local.set $f)`,
  ),
  "float roots, subnormal": endless(times(16, "(local.set $f (f64.sqrt (f64.const 1e-310)))")),
  "float products, subnormal": endless(`(f64.const 1e-310) ${times(16, "(f64.mul (f64.const 0.99))")} (local.set $f)`),
  "unpredictable branches": endless(
    `${NEXT} ${times(64, "(block")} (br_table ${times(64, String)} (i32.shr_u (local.get $i) (i32.const 26))) ${times(64, ") (br $again)")}`,
  ),
  "indirect calls": endless(`${NEXT} (call_indirect ${PICK})`, TABLE),
  "many locals": endless("(call $f)", `(func $f (local ${times(2048, "f64")}))`),
  "scattered stores": endless(`${NEXT} (i32.store8 ${SCATTERED} (i32.const 1))`, "", "512"),
  "scattered short copies": endless(`${NEXT} (memory.copy (i32.const 0) ${SCATTERED} (i32.const 1))`, "", "512", TOUCH),
  "long copies": endless("(memory.copy (i32.const 0) (i32.const 0x1000001) (i32.const 0xffffff))", "", "512"),
  "long fills": endless(TOUCH, "", "512"),
  "growth by nothing": endless("(drop (memory.grow (i32.const 0)))"),
  "growth by a page": calls("(memory.grow (i32.const 1))"),
  "growth, touched": calls(
    `(local $i i32) (drop (memory.grow (i32.const 63))) (loop $again (i32.store (local.get $i) (i32.const 1))
      (br_if $again (local.tee $i (i32.add (local.get $i) (i32.const 4096))))) (i32.const 1)`,
  ),
  "growth beside a large table": calls(
    "(memory.grow (i32.const 1))",
    `(table 10000 funcref) (func $t) (elem (i32.const 0) ${times(10_000, "$t")})`,
  ),
  "reset of a large memory": calls(
    `${times(32, (i) => `(i32.store (i32.const ${i << 20}) (i32.const 1))`)} (i32.const 1)`,
    '(data (i32.const 0x1ffffff) "x")',
    "512",
  ),
  "empty calls": calls("(i32.const 1)"),
  traps: calls("(i32.load (i32.const -1))"),
  "traps, deep": calls("(call $r) (i32.const 1)", "(func $r (call $r))"),
  "host: transaction": hostCalls("transaction", [64]),
  "host: transaction, large": viewing("transaction", "(i32.const 64)"),
  "host: proposals": viewing("proposals", "(i32.const 0) (i32.const 1) (i32.const 64)"),
  "host: proposals, none": viewing("proposals", "(i32.const 0) (i32.const 2) (i32.const 64)"),
  "host: verify-ed25519": hostCalls("verify", [0, 32, 0, 0, 32, 64], SIGNED),
  "host: verify-ed25519, long": hostCalls("verify", [0, 32, 0, 65_536, 32, 64], SIGNED),
  "host: sha256": hostCalls("sha256", [0, 0, 64]),
  "host: sha256, long": hostCalls("sha256", [0, 65_536, 64]),
  "host: log": hostCalls("log", [0, 2], '(data (i32.const 0) "\\ff\\ff")'),
  "host: reason": hostCalls("reason", [0, 1024], data(0, new Uint8Array(1024).fill(0xff))),
  "host: fail": calls("(call $fail (i32.const 0) (i32.const 0)) (i32.const 1)", HOST_IMPORTS),
  "cold: tiny module": cold(0, String),
  "cold: every import": cold(0, String, HOST_IMPORTS),
  "cold: large memory": judged(() => call(unseen("(i32.const 1)", '(data (i32.const 0x1ffffff) "x")', "512"), "p")),
  "cold: many functions": cold(500, () => ""),
  "cold: many types": cold(
    0,
    String,
    times(200, (i) => `(type (func (param ${times(5, (n) => TYPES[(i >> (2 * n)) & 3])})))`),
  ),
  "cold: many locals": cold(100, () => `(local ${times(2048, "f64")})`),
  "cold: locals and branches": cold(
    1,
    () => `(local ${times(1000, "i64")}) ${skipped(times(1000, "(block (br_if 0 (local.get $n)))"))}`,
  ),
  "cold: calls": cold(1, () => skipped(times(5000, "(call $t)")), "(func $t)"),
  "cold: floats": cold(1, () => skipped(`(f64.const 1) ${times(5000, "f64.sqrt f64.neg")} drop`)),
  "cold: growth": cold(1, () => skipped(`(i32.const 1) ${times(1000, "memory.grow")} drop`)),
  "cold: loops": cold(1, () => skipped(times(1000, "(loop)"))),
  "cold: conversions": cold(1, () => skipped(`(i64.const 1) ${times(5000, "f64.convert_i64_u i64.trunc_f64_u")} drop`)),
  "cold: indirect calls": cold(1, () => skipped(times(3000, "(call_indirect (local.get $n))")), "(table 1 funcref)"),
  "field look-ups, short": lookUps(1000, proviso.encode([1])),
  "field look-ups, long": lookUps(10, proviso.encode(range(10_000).map(() => []))),
  "field look-ups, unsorted": lookUps(10, UNSORTED),
  "wide tree of calls": wide(2000, call("/code", "p")),
  "wide tree of many modules": judged(() => {
    const modules = range(32).map(() => call(unseen("(i32.const 1)"), "p"));
    return all(...range(30).flatMap(() => modules));
  }),
  "wide tree of nothing": wide(8000, all()),
  "wide tree of params": wide(50, call("/code", "p", ...range(128).map(() => proposal("/a")))),
  "many intents": judged(all, { intents: 500 }),
  "many proposals": judged(all, { proposals: MANY_PROPOSALS }),
};
