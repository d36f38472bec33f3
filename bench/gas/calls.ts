/* Instructions and host functions, chosen to take as long as they can for their gas. */
import { call, keyPair, load } from "proviso";
import { signEd25519 } from "#platform";
import { data, HOST_IMPORTS, times } from "../../test/wat.js";
import { creations, judged, pinned, range, replayed, type Scene, unseen, type Workload } from "./workload.js";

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

/** The operands come from globals and the result goes to one, so that no compiler can leave the work out. */
function subnormal(steps: string): Workload {
  const globals = `(global $tiny (mut f64) (f64.const 1e-310)) (global $near (mut f64) (f64.const 0.99))
    (global $result (mut f64) (f64.const 0))`;
  const step = `(global.get $tiny) ${steps} (global.set $result)`;
  return endless(step, globals, "1", "(local.set $f (global.get $near))");
}

function hostCalls(name: string, args: number[], fields = "", memory = "1"): Workload {
  const step = `(call $${name} ${args.map((arg) => `(i32.const ${arg})`).join(" ")})`;
  return endless(name === "verify" ? `(drop ${step})` : step, HOST_IMPORTS + fields, memory);
}

const key = keyPair(new Uint8Array(32));
const SIGNED = data(0, key.publicKey) + data(32, signEd25519(key.seed, new Uint8Array(0)));
const NEXT = "(local.set $i (i32.add (i32.mul (local.get $i) (i32.const 1664525)) (i32.const 1013904223)))";
const TOUCH = "(memory.fill (i32.const 0) (i32.const 0) (i32.const 0x2000000))";
const SCATTERED = "(i32.shr_u (local.get $i) (i32.const 7))";
const TABLE = `(table 256 funcref) (elem (i32.const 0) ${times(256, (i) => `$t${i}`)})
  ${times(256, (i) => `(func $t${i})`)}`;
const PICK = "(i32.shr_u (local.get $i) (i32.const 24))";
const viewing = (name: string, args: string, scene: Scene = { proposals: creations(100) }): Workload =>
  judged(
    () =>
      call(
        unseen(`(loop (call $${name} ${args}) (br 0)) (i32.const 1)`, `${HOST_IMPORTS} (data (i32.const 0) "/")`),
        "p",
      ),
    { ...scene, code: "out-of-gas" },
  );

/** Links every cache line of the largest memory into one scattered cycle, then follows it. Nothing is slower. */
export const SCATTERED_LOADS: Workload = endless(
  `(local.get $i) ${times(64, "i32.load")} (local.set $i)`,
  "",
  "512",
  `(loop $link (i32.store (local.get $i) (local.tee $i (i32.and (i32.const 0x1ffffc0)
    (i32.add (i32.mul (local.get $i) (i32.const 1664525)) (i32.const 0x3c6ef340))))) (br_if $link (local.get $i)))`,
);

export const CALLS: Record<string, Workload> = {
  "empty loop": endless(""),
  "integer division": endless(`(i64.const -1) ${times(16, "(i64.div_u (i64.const 1))")} (local.set $x)`),
  "float division, subnormal": subnormal(times(16, "(f64.div (local.get $f))")),
  "float roots, subnormal": subnormal("f64.sqrt"),
  "float products, subnormal": subnormal(times(16, "(f64.mul (local.get $f))")),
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
  "growth, unpaid": replayed(
    judged(() => call("/code", "p"), {
      accounts: pinned(unseen("(memory.grow (i32.const 1))", "", "17")),
      code: "out-of-gas",
    }),
    100_000,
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
  "host: transaction, accented": viewing("transaction", "(i32.const 64)", {
    terms: { calldata: Object.fromEntries(range(1000).map((i) => [String.fromCharCode(0x100 + i), 0])) },
  }),
  "host: proposals": viewing("proposals", "(i32.const 0) (i32.const 1) (i32.const 64)"),
  "host: proposals, none": viewing("proposals", "(i32.const 0) (i32.const 2) (i32.const 64)"),
  "host: verify-ed25519": hostCalls("verify", [0, 32, 0, 0, 32, 64], SIGNED),
  "host: verify-ed25519, long": hostCalls("verify", [0, 32, 0, 65_536, 32, 64], SIGNED),
  "host: sha256": hostCalls("sha256", [0, 0, 64]),
  "host: sha256, long": hostCalls("sha256", [0, 65_536, 64]),
  "host: log": hostCalls("log", [0, 2], '(data (i32.const 0) "\\ff\\ff")'),
  "host: reason": hostCalls("reason", [0, 1024], data(0, new Uint8Array(1024).fill(0xff))),
  "host: fail": calls("(call $fail (i32.const 0) (i32.const 0)) (i32.const 1)", HOST_IMPORTS),
};
