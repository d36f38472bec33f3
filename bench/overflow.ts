// The gas that overflow checks add: `npx tsx bench/overflow.ts`. Gas is the same on every machine.
import { type LoadedModule, load } from "../host/load.js";
import type { Value } from "../host/value/types.js";
import { build } from "../sdk/build/index.js";

const ROUNDS = 1000;

/** A statement on `a: u64`, `b: u64`, `d: i64` and `n: i32`, which leaves them as they were or in range. */
const STATEMENTS: Record<string, string> = {
  "the `i++` of a counting loop": "",
  "`i32 + i32`": "n = (n & 255) + i;",
  "`u64 + u64`": "a = a + b;",
  "`u64 - u64`": "a = a - b;",
  "`u64 + i64`": "a = a + d;",
  "`u64 * u64`": "a = a ^ (a * b);",
  "`i32 * i32`": "n = n ^ ((n & 255) * n & 255);",
  "`<u32>` of a `u64`": "n = n ^ (<u32>(a >> i) & 255);",
};

const loops = Object.values(STATEMENTS).map(
  (statement, i) => `export function loop${i}(rounds: i32, a: u64, b: u64, d: i64, n: i32): bool {
    for (let i = 0; i < rounds; i++) { n ^= i; ${statement} }
    return a != <u64>n;
  }`,
);
const source = `${loops.join("\n")}
  export function fair_swap(x: u64, y: u64, paid: u64, taken: u64): bool {
    return (x * 1000 + paid * 997) * (y - taken) >= x * y * 1000;
  }
  export function sums_to(parts: u64[], total: u64): bool {
    let sum: u64 = 0;
    for (let i = 0; i < parts.length; i++) sum += parts[i];
    return sum == total;
  }`;

const modules: LoadedModule[] = [];
for (const overflowChecks of [false, true]) {
  const { wasm } = await build("bench/assembly/overflow.ts", { source, overflowChecks });
  modules.push(load(wasm, { protocol: 2 }));
  console.log(`${overflowChecks ? "with" : "without"} checks: ${wasm.length} bytes`);
}

function gasOf(name: string, args: Value[]): number[] {
  return modules.map((module) => {
    const { verdict, reason, gasUsed } = module.call(name, args);
    if (verdict === "failed") throw new Error(`${name} failed: ${reason}`);
    return gasUsed;
  });
}

const added = Object.keys(STATEMENTS).map((_, i) => {
  const [once, twice] = [ROUNDS, 2 * ROUNDS].map((rounds) => gasOf(`loop${i}`, [rounds, 100_000, 1, 1, 3]));
  return (twice[1] - once[1] - (twice[0] - once[0])) / ROUNDS;
});
Object.keys(STATEMENTS).forEach((name, i) => {
  console.log(`${name}: ${added[i] - (i > 0 ? added[0] : 0)} more gas`);
});
console.log("a constant-product check:", ...gasOf("fair_swap", [1000, 1000, 10, 9]));
console.log("a sum of 100 amounts:", ...gasOf("sums_to", [Array(100).fill(1000), 100_000]));
