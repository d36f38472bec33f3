/*
 * Seeded random programs that pass lists of values: through calls, blocks and branches, whole and in part. Each ends by
 * turning a loop as often as a hash of all that it saw, so its gas shows any wrong value.
 */
import { predicateModule, times } from "../wat.js";
import { seeded } from "./seeded.js";

const TYPES = ["i32", "i64", "f32", "f64"];
const FLOATS = ["0", "-1.5", "1e30", "0x1p-140", "inf", "nan", "-nan:0x1"];
const TO_BITS = {
  i32: "i64.extend_i32_s",
  i64: "",
  f32: "i32.reinterpret_f32 i64.extend_i32_u",
  f64: "i64.reinterpret_f64",
};
const MIX = "global.get $hash i64.add i64.const 0x2545f4914f6cdd1d i64.mul i64.const 29 i64.rotl global.set $hash";
const FUNCTIONS = 7;

type List = string[];
const signature = ([params, results]: List[]) => `(param ${params.join(" ")}) (result ${results.join(" ")})`;
const same = (a: List, b: List) => String(a) === String(b);

class Generator {
  code: string[] = [];
  stack: List = [];
  labels: List[] = [];
  variables: List = [];
  callable = 0;
  readonly pattern: List;
  readonly signatures: List[][];

  constructor(readonly random: (bound: number) => number) {
    // Lists are cut from one short pattern, so that one often fits part of another.
    this.pattern = Array.from({ length: 1 + random(4) }, () => this.pick(TYPES));
    this.signatures = Array.from({ length: FUNCTIONS }, () => [this.list(), this.list()]);
    // These two are shown to an engine alike.
    this.signatures[1] = this.signatures[0].map((list) => (random(2) ? list.toReversed() : list));
  }

  pick(options) {
    return options[this.random(options.length)];
  }

  list(): List {
    const length = this.pick([0, 1, 1, 2, 2, 3, 3, 4, 5, 7, 10, 11, 17, this.random(129)]);
    const from = this.random(4);
    return Array.from({ length }, (_, i) => this.pattern[(from + i) % this.pattern.length]);
  }

  emit(text: string, pops = 0, pushes: List = []) {
    this.code.push(text);
    this.stack.splice(this.stack.length - pops, pops, ...pushes);
  }

  variable(type: string): number {
    return this.pick(this.variables.flatMap((each, index) => (each === type ? [index] : [])));
  }

  leaf(type: string) {
    const constant = type[0] === "f" ? this.pick(FLOATS) : this.random(2000) - 500;
    this.emit(this.random(2) ? `${type}.const ${constant}` : `local.get ${this.variable(type)}`, 0, [type]);
  }

  /** Leaves these on top, using as many of the operands that are there as fit. */
  provide(types: List) {
    let kept = Math.min(types.length, this.stack.length);
    while (kept > 0 && !same(this.stack.slice(-kept), types.slice(0, kept))) kept--;
    for (const type of types.slice(kept)) this.leaf(type);
  }

  /** Leaves exactly these. */
  settle(types: List) {
    while (!same(this.stack, types.slice(0, this.stack.length))) this.consume();
    for (const type of types.slice(this.stack.length)) this.leaf(type);
  }

  consume() {
    const type = this.stack.at(-1);
    this.emit(this.pick(["drop", `local.set ${this.variable(type)}`, ...Array(4).fill(`${TO_BITS[type]} ${MIX}`)]), 1);
  }

  /** Runs an instruction on a list and an `i32` above it, which is mostly below the bound. */
  steered(types: List, bound: number, text: string, pushes: List) {
    if (this.random(8) === 0) this.provide([...types, "i32"]);
    else {
      this.provide(types);
      this.emit(`global.get $hash i32.wrap_i64 i32.const ${bound} i32.rem_u`, 0, ["i32"]);
    }
    this.emit(text, types.length + 1, pushes);
  }

  arm([params, results]: List[], label: List, depth: number, first = "") {
    const outer = this.stack;
    this.stack = [...params];
    this.labels.unshift(label);
    this.code.push(first);
    for (let steps = 2 + this.random(7); steps > 0; steps--) this.step(depth);
    this.settle(results);
    this.labels.shift();
    this.stack = outer;
  }

  block(depth: number) {
    const params = this.list();
    const type = [params, this.random(3) ? this.list() : params];
    const kind = this.pick(["block", "loop", "if"]);
    if (kind === "if") this.steered(params, 2, `if ${signature(type)}`, []);
    else {
      this.provide(params);
      this.emit(`${kind} ${signature(type)}`, params.length);
    }
    const stop = "global.get $turns i32.const 1 i32.add global.set $turns global.get $turns i32.const 300 i32.gt_u";
    this.arm(
      type,
      type[kind === "loop" ? 0 : 1],
      depth - 1,
      kind === "loop" ? `${stop} if call $burn unreachable end` : "",
    );
    if (kind === "if" && (type[1] !== params || this.random(2))) {
      this.emit("else");
      this.arm(type, type[1], depth - 1);
    }
    this.emit("end", 0, type[1]);
  }

  branch() {
    const target = this.random(this.labels.length);
    const carried = this.labels[target];
    const choice = this.random(9);
    if (choice > 2) return this.steered(carried, 2, `br_if ${target}`, carried);
    if (choice === 0) {
      const alike = this.labels.flatMap((label, index) => (same(label, carried) ? [index] : []));
      this.steered(carried, 3, `br_table ${times(3, () => this.pick(alike))}`, []);
    } else {
      this.provide(choice === 1 ? carried : this.labels.at(-1));
      this.emit(choice === 1 ? `br ${target}` : "return");
    }
    // Dead code may pop what is not there.
    this.stack = this.list();
  }

  call() {
    const callee = this.random(this.callable);
    const [params, results] = this.signatures[callee];
    this.provide(params);
    const slot = this.random(6)
      ? callee
      : this.pick([0, 1, FUNCTIONS, FUNCTIONS + 1].filter((i) => i !== this.callable));
    const indirect = `i32.const ${slot} call_indirect ${signature([params, results])}`;
    this.emit(this.random(3) ? `call $f${callee}` : indirect, params.length, results);
  }

  step(depth: number) {
    while (this.stack.length > 300) this.consume();
    const type = this.stack.at(-1) ?? this.pick(TYPES);
    const operate = (types: List, text: string, pushes: List) => () => {
      this.provide(types);
      this.emit(text, types.length, pushes);
    };
    const binary = this.pick(type[0] === "f" ? ["add", "mul", "div", "min", "copysign"] : ["sub", "xor", "mul"]);
    this.pick([
      operate([type, type], `${type}.${binary}`, [type]),
      operate([type, type], `${type}.${binary} local.tee ${this.variable(type)}`, [type]),
      operate([type, type], `${type}.ne`, ["i32"]),
      operate([type, type, "i32"], "select", [type]),
      operate([type], `${TO_BITS[type]} ${MIX}`, []),
      operate([type], `local.tee ${this.variable(type)}`, [type]),
      () =>
        this.random(5) === 0 && operate(["i32", type], `${type}.store offset=${this.pick([0, 56, 57, 3000])}`, [])(),
      () => this.emit(`i32.const ${2048 - this.random(64)} local.get ${this.variable(type)} ${type}.store offset=56`),
      () => this.emit(`i32.const ${2048 - this.random(64)} ${type}.load offset=56`, 0, [type]),
      () => this.branch(),
      ...(depth > 0 ? [() => this.block(depth), () => this.block(depth)] : []),
      ...(this.callable > 0 ? [() => this.call(), () => this.call(), () => this.call()] : []),
    ])();
  }

  define(name: string, type: List[], calls = 0): string {
    this.variables = [...type[0], ...TYPES];
    this.code = [];
    this.labels = [[]];
    for (let i = 0; i < calls; i++) this.call();
    while (this.stack.length > 0) this.consume();
    this.labels = [];
    this.arm([[], type[1]], type[1], 2);
    this.callable++;
    return `(func ${name} ${signature(type)} (local ${TYPES.join(" ")}) ${this.code.join("\n")})`;
  }
}

export function generatedLists(seed: number): Uint8Array {
  const generator = new Generator(seeded(seed));
  const functions = generator.signatures.map((type, i) => generator.define(`$f${i}`, type));
  const fields = `(global $hash (mut i64) (i64.const 0)) (global $turns (mut i32) (i32.const 0))
    (table ${FUNCTIONS + 1} funcref) (elem (i32.const 0) ${times(FUNCTIONS, (i) => `$f${i}`)})
    (func $burn (local $n i32) (local.set $n (i32.and (i32.wrap_i64 (global.get $hash)) (i32.const 4095)))
      (loop (br_if 0 (i32.ge_s (local.tee $n (i32.sub (local.get $n) (i32.const 1))) (i32.const 0)))))
    ${functions.join("\n")} ${generator.define("$main", [[], []], 4)}`;
  const body = "(global.set $hash (i64.extend_i32_u (local.get $entry))) (call $main) (call $burn) (i32.const 1)";
  return predicateModule(body, { fields, names: ["a", "b", "c"] });
}
