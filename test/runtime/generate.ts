/* Seeded random programs over every admitted instruction. All end, and some trap. */
import { predicateModule, times } from "../wat.js";
import { seeded } from "./seeded.js";

export { seeded };

const words = (text: string): string[] => text.split(" ");
const TYPES = words("i32 i64 f32 f64");
const CONSTANTS = {
  i: words("0 1 -1 2 7 31 64 255 65535 0x7fffffff -0x80000000 123456789"),
  f: words("0 -0 1 -1.5 0.1 1e30 0x1p-140 inf -inf nan -nan nan:0x1"),
};
const UNARY = { i: words("clz ctz popcnt extend8_s extend16_s"), f: words("abs neg ceil floor trunc nearest sqrt") };
const BINARY = { i: words("add sub mul and or xor shl shr_s shr_u rotl rotr"), f: words("add sub mul div min max") };
const COMPARE = { i: words("eq ne lt_s lt_u gt_s gt_u le_s le_u ge_s ge_u"), f: words("eq ne lt gt le ge") };
const CONVERT = {
  i32: words("wrap_i64 trunc_sat_f32_s trunc_sat_f32_u trunc_sat_f64_s trunc_sat_f64_u reinterpret_f32"),
  i64: words(
    "extend_i32_s extend_i32_u trunc_sat_f32_s trunc_sat_f32_u trunc_sat_f64_s trunc_sat_f64_u reinterpret_f64",
  ),
  f32: words("convert_i32_s convert_i32_u convert_i64_s convert_i64_u demote_f64 reinterpret_i32"),
  f64: words("convert_i32_s convert_i32_u convert_i64_s convert_i64_u promote_f32 reinterpret_i64"),
};
const FUNCTIONS = 4;
const SIGNATURE = "(param $i32 i32) (param $f64 f64) (result i64 f32)";

class Generator {
  /** Functions call only those before them. */
  callable = 0;
  labels = 0;

  constructor(
    readonly random: (bound: number) => number,
    readonly showNaNs: boolean,
  ) {}

  pick(options) {
    return options[this.random(options.length)];
  }

  /** A value whose bits will be seen. Without metering a NaN's are the engine's choice, so they can be hidden. */
  seen(type, depth) {
    const value = this.value(type, depth);
    if (type[0] === "i" || this.showNaNs) return value;
    return `(select (local.tee $${type} ${value}) (${type}.const 3) (${type}.eq (local.get $${type}) (local.get $${type})))`;
  }

  address(depth) {
    // Often just below the edge of a chunk, so that a write spans two.
    if (this.random(3) === 0) return `(i32.const ${2048 * (1 + this.random(30)) - this.random(9)})`;
    return `(i32.and ${this.value("i32", depth)} (i32.const ${this.random(60) ? 0x7fff : -1}))`;
  }

  access(type, verb) {
    const widths = { i32: ["", 8, 16], i64: ["", 8, 16, 32] }[type] ?? [""];
    const width = this.pick(widths);
    const sign = width && verb === "load" ? this.pick(["_s", "_u"]) : "";
    return `${type}.${verb}${width}${sign} offset=${this.pick([0, 0, 1, 2047])}`;
  }

  value(type, depth) {
    const kind = type[0];
    const sub = (of = type) => this.value(of, depth - 1);
    const leaves = [
      () => `(${type}.const ${this.pick(CONSTANTS[kind])})`,
      () => `(local.get $${type})`,
      () => `(global.get $${type})`,
    ];
    if (depth <= 0) return this.pick(leaves)();
    const other = this.pick(TYPES);
    const conversion = this.pick(CONVERT[type]);
    const from = /[if]\d\d/.exec(conversion)[0];
    return this.pick([
      ...leaves,
      () => `(${type}.${this.pick(UNARY[kind])} ${sub()})`,
      () => `(${type}.${this.pick(BINARY[kind])} ${sub()} ${sub()})`,
      () => `(${type}.${this.pick(BINARY[kind])} ${sub()} ${sub()})`,
      () => `(${type}.${conversion} ${conversion.startsWith("re") ? this.seen(from, depth - 1) : sub(from)})`,
      () => `(${this.access(type, "load")} ${this.address(depth - 1)})`,
      () => `(select ${sub()} ${sub()} (${other}.${this.pick(COMPARE[other[0]])} ${sub(other)} ${sub(other)}))`,
      () => `(if (result ${type}) ${sub("i32")} (then ${sub()}) (else ${sub()}))`,
      () => `(block (result ${type}) (drop (br_if 0 ${sub()} ${sub("i32")})) ${sub()})`,
      () => `(block (result ${type}) ${sub()} (loop (param ${type}) (result ${type}) ${sub()} ${type}.add))`,
      () =>
        kind === "f"
          ? `(${type}.copysign ${sub()} ${this.seen(type, depth - 1)})`
          : `(${type}.${this.pick(words("div_s div_u rem_s rem_u"))} ${sub()}
              (${type}.or ${sub()} (${type}.const ${this.random(20) ? 1 : 0})))`,
    ])();
  }

  /** Known work before each statement, so that a test can tell whether the path taken was paid for. */
  statements(depth, targets) {
    return times(1 + this.random(3), () => {
      const ballast = this.random(4) === 0 ? 300 : 0;
      return `(global.set $work (i32.add (global.get $work) (i32.const ${ballast + 4}))) ${times(ballast, "nop")}
        ${this.statement(depth, targets)}`;
    });
  }

  statement(depth, targets) {
    const type = this.pick(TYPES);
    const label = `$l${this.labels++}`;
    const inner = () => this.statements(depth - 1, [...targets, label]);
    const flag = () => this.value("i32", 2);
    const operands = () => `${flag()} ${this.value("f64", 2)}`;
    const results = "(local.set $f32) (local.set $i64)";
    const simple = [
      () => `(local.set $${type} ${this.value(type, 3)})`,
      () => `(global.set $${type} ${this.seen(type, 3)})`,
      () => `(${this.access(type, "store")} ${this.address(2)} ${this.seen(type, 3)})`,
      () => `(memory.fill ${this.address(1)} ${flag()} (i32.const ${this.pick([0, 1, 9, 2000])}))`,
      () => `(memory.copy ${this.address(1)} ${this.address(1)} (i32.const ${this.pick([0, 1, 9, 2000])}))`,
      () => `(br_if ${this.pick(targets)} ${flag()})`,
    ];
    const nested = [
      () => `(block ${label} ${inner()})`,
      () => `(if ${label} ${flag()} (then ${inner()}) ${this.random(2) ? `(else ${inner()})` : ""})`,
      () => `(block ${label} ${inner()} (br_table ${times(3, () => this.pick([...targets, label]))} ${flag()}))`,
      () => `(if ${label} ${flag()} (then ${inner()} (br ${this.pick(targets)}) ${inner()}))`,
      () => `(loop ${label} (global.set $turns (i32.add (global.get $turns) (i32.const 1)))
        (if (i32.lt_u (global.get $turns) (i32.const 200)) (then ${inner()}
          (br_if ${label} (i32.and (global.get $turns) (i32.const 3))))))`,
      () => `(local.set $i32 (i32.add (memory.size) (memory.grow (i32.const ${this.pick([0, 0, 0, 1, 9, -1])}))))`,
      () => `(if (i32.eq ${flag()} (i32.const 1)) (then (return ${this.value("i64", 1)} ${this.value("f32", 1)})))`,
    ];
    const calls = [
      () => `(call $f${this.random(this.callable)} ${operands()}) ${results}`,
      () => `(call_indirect (type $t) ${operands()} (i32.rem_u ${flag()} (i32.const ${this.callable}))) ${results}`,
    ];
    return this.pick([...simple, ...(depth > 0 ? [...nested, ...nested] : []), ...(this.callable ? calls : [])])();
  }

  fields() {
    const functions = times(FUNCTIONS, (index) => {
      this.callable = index;
      return `(func $f${index} ${SIGNATURE} (local $i64 i64) (local $f32 f32)
        ${times(2, () => `(block $out ${this.statements(3, ["$out"])})`)} (local.get $i64) (local.get $f32))`;
    });
    const globals = TYPES.map((type) => `(global $${type} (export "${type}") (mut ${type}) (${type}.const 5))`);
    return `(type $t (func ${SIGNATURE})) ${globals.join(" ")} ${functions}
      (global $work (export "work") (mut i32) (i32.const 0)) (global $turns (mut i32) (i32.const 0))
      (table funcref (elem ${times(FUNCTIONS, (i) => `$f${i}`)}))
      (data (i32.const 0) "${times(40, () => this.random(1e6).toString(36))}")`;
  }
}

/** The entry is the program's input. `finish` runs after it, and leaves the verdict. */
export function generated(seed: number, { showNaNs = false, finish = "(i32.const 1)", locals = "" } = {}): Uint8Array {
  const run = times(FUNCTIONS, (i) => `(call $f${i} (local.get $entry) (f64.const 0.5)) drop (global.set $i64)`);
  const fields = new Generator(seeded(seed), showNaNs).fields();
  return predicateModule(`${locals} ${run} ${finish}`, { fields, memory: "1 4", names: ["a", "b", "c"] });
}
