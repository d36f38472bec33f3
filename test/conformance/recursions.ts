/* Recursions whose native frames are as large as their shape allows, for their size under the stack rule. */
import { HOST, predicateModule, times } from "../wat.js";

const RECURSE = "(if (local.get $n) (then (call $r (i32.sub (local.get $n) (i32.const 1)))))";
const KEEP = "(global.set $sink (local.get $x))";

function liveLocals(type: string, count: number): string {
  return `(func $r (param $n i32) (local ${times(count, type)})
    ${times(count, (i) => `(local.set ${i + 1} (${type}.load offset=${8 * i} (i32.const 0)))`)} ${RECURSE}
    ${times(count, (i) => `(${type}.store offset=${8 * i} (i32.const 0) (local.get ${i + 1}))`)})`;
}

const WIDE = times(128, "i64");
const MANY = `(func $many (result ${WIDE}) ${times(128, "(global.get $sink)")})`;
const products = times(200, (i) => `(i64.mul (local.get $x) (i64.const ${1001 + 2 * i})) i64.xor`);

/** Each defines `$r`, which recurses `$n` deep. */
export const RECURSIONS = {
  empty: `(func $r (param $n i32) ${RECURSE})`,
  indirect: `(table 1 funcref) (elem (i32.const 0) $r) (func $r (param $n i32)
    (if (local.get $n) (then (call_indirect (param i32) (i32.sub (local.get $n) (i32.const 1)) (i32.const 0)))))`,
  "unused locals": `(func $r (param $n i32) (local ${times(2000, "f64")}) ${RECURSE})`,
  "live integers": liveLocals("i64", 300),
  "live floats": liveLocals("f64", 300),
  operands: `${MANY} (func $r (param $n i32) ${times(7, "(call $many)")} ${RECURSE}
    ${times(7, "(call $take)")}) (func $take (param ${WIDE}))`,
  // An optimiser computes the products once, and keeps them all across the call.
  "reused results": `(func $r (param $n i32) (local $x i64) (local.set $x (global.get $sink))
    (local.get $x) ${products} (global.set $sink) ${RECURSE} (global.get $sink) ${products} (global.set $sink))`,
  // An optimiser puts the additions off until the sum is needed, and keeps all their inputs instead.
  "deferred sums": `${MANY} (func $r (param $n i32) (local $x i64)
    (local.get $x) ${times(12, () => `(call $many) ${times(128, "i64.add")}`)} (local.set $x) ${RECURSE} ${KEEP})`,
  "deferred quotients": `(func $r (param $n i32) (local $x i64) (local $y f64)
    (local.set $y (f64.load (i32.const 0))) (local.set $x (i64.or (global.get $sink) (i64.const 1)))
    (local.get $x) ${times(300, (i) => `(i64.div_u (i64.const ${i + 9}) (local.get $x)) i64.add`)}
    (local.set $x) ${RECURSE} ${KEEP})`,
  "host calls": `(func $r (param $n i32) (call $sha256 (i32.const 0) (i32.const 8) (i32.const 64)) ${RECURSE})`,
  // Inlined, the short callee would bring its large frame into every level.
  "inlined callee": `${MANY} (func $take (param ${WIDE}))
    (func $short ${times(7, "(call $many)")} ${times(7, "(call $take)")})
    (func $r (param $n i32) ${times(20, "(drop (f64.const 0))")} (call $short) ${RECURSE})`,
};

/** Entry 0 recurses 4 deep, 300 times, to make the code hot. Entry 1 recurses until it is stopped. */
export function recursionModule(functions: string): Uint8Array {
  const fields = `(import ${HOST} "sha256" (func $sha256 (param i32 i32 i32)))
    (global $sink (mut i64) (i64.const 0)) ${functions}`;
  const body = `(local $i i32) (if (local.get $entry) (then (call $r (i32.const -1))))
    (loop $again (call $r (i32.const 4))
      (br_if $again (i32.lt_u (local.tee $i (i32.add (local.get $i) (i32.const 1))) (i32.const 300))))
    (i32.const 1)`;
  return predicateModule(body, { fields, names: ["warm", "endless"] });
}
