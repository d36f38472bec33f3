/* One comparison of two integers, from JavaScript values to a boolean, in Proviso and in the alternatives. */
import assert from "node:assert";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { setFlagsFromString } from "node:v8";
import * as cedar from "@cedar-policy/cedar-wasm/nodejs";
import { createPlugin } from "@extism/extism";
import { parse } from "@marcbachmann/cel-js";
import { Encoder } from "@msgpack/msgpack";
import { load } from "proviso";
import { compile } from "proviso/testing";
import { figure, interleaved, type Section } from "./section.js";

type Equal = (a: number, b: number) => boolean;

interface Contender {
  readonly label: string;
  readonly guarantees: string;
  /** Calls in a round, so that each takes some tens of milliseconds. */
  readonly count: number;
  readonly round: (count: number) => unknown;
}

const source = (name: string): string => fileURLToPath(new URL(`assembly/${name}.ts`, import.meta.url));
const encoder = new Encoder();

/** Half of the calls are true, and every answer is checked. */
function repeat(equal: Equal): Contender["round"] {
  return (count) => {
    for (let i = 0; i < count; i++) if (equal(1000 + i, 1000 + (i & ~1)) !== (i % 2 === 0)) assert.fail();
  };
}

/** The module as it was built, with no metering, compiled once. */
function freshInstances(wasm: Uint8Array): Equal {
  const module = new WebAssembly.Module(new Uint8Array(wasm));
  const host = Object.fromEntries(WebAssembly.Module.imports(module).map(({ name }) => [name, () => assert.fail()]));
  const param = (value: number): unknown[] => [0, encoder.encode(value), null, null, null, 0];
  return (a, b) => {
    const { exports } = new WebAssembly.Instance(module, { "proviso:predicate/host@1.0.0": host });
    const call = encoder.encode([
      [param(a), param(b)],
      [2, null, []],
    ]);
    const pointer = (exports.cabi_realloc as CallableFunction)(0, 0, 1, call.length);
    new Uint8Array((exports.memory as WebAssembly.Memory).buffer).set(call, pointer);
    return (exports.evaluate as CallableFunction)(0, pointer, call.length) === 1;
  };
}

async function extism(): Promise<Contender["round"]> {
  const folder = mkdtempSync(join(tmpdir(), "proviso-bench-"));
  const file = join(folder, "plugin.wasm");
  // In a process of its own, since the engine would go on optimising the compiler for seconds.
  const asc = createRequire(import.meta.url).resolve("assemblyscript/bin/asc.js");
  execFileSync(process.execPath, ["--liftoff-only", asc, source("extism"), "-O3", "--use", "abort=", "-o", file]);
  const data = new Uint8Array(readFileSync(file));
  rmSync(folder, { recursive: true });
  const plugin = await createPlugin({ wasm: [{ data }] });
  return async (count) => {
    for (let i = 0; i < count; i++) {
      const output = await plugin.call("uint_equal", encoder.encode([1000 + i, 1000 + (i & ~1)]));
      if (output?.bytes()[0] !== (i + 1) % 2) assert.fail();
    }
    // It keeps every input and output until then.
    await plugin.reset();
  };
}

function cedarPolicy(): Equal {
  // Node 20 crashes when it deoptimises a call to WebAssembly that returns a reference, as this one-line wrapper's does.
  setFlagsFromString("--allow-natives-syntax");
  new Function("wrapper", "%NeverOptimizeFunction(wrapper)")(cedar.statefulIsAuthorized);
  cedar.preparsePolicySet("equal", {
    staticPolicies: "permit(principal, action, resource) when { context.a == context.b };",
  });
  const entity = { type: "Thing", id: "one" };
  const request = { principal: entity, action: entity, resource: entity, preparsedPolicySetId: "equal", entities: [] };
  return (a, b) => {
    const answer = cedar.statefulIsAuthorized({ ...request, context: { a, b } });
    return answer.type === "success" && answer.response.decision === "allow";
  };
}

export async function calls(): Promise<Section> {
  const { wasm } = await compile(source("equal"));
  const predicates = load(wasm);
  const expression = parse("a == b");
  const contenders = {
    proviso: {
      label: "Proviso",
      guarantees: "any code; sandbox, gas, fixed stack and NaN, reset",
      count: 100_000,
      round: repeat((a, b) => predicates.call("uint_equal", [a, b]).verdict === "true"),
    },
    extism: {
      label: "Extism, plugin reused",
      guarantees: "any code; sandbox; no gas, no reset",
      count: 2000,
      round: await extism(),
    },
    fresh: {
      label: "A new instance per call",
      guarantees: "any code; sandbox, reset; no gas",
      count: 400,
      round: repeat(freshInstances(wasm)),
    },
    cedar: {
      label: "Cedar, WebAssembly build",
      guarantees: "no loops, so it ends; analysable; no gas",
      count: 300,
      round: repeat(cedarPolicy()),
    },
    cel: {
      label: "CEL (cel-js), parsed once",
      guarantees: "expressions that end; in the host's heap; no gas",
      count: 100_000,
      round: repeat((a, b) => expression({ a: BigInt(a), b: BigInt(b) })),
    },
  } satisfies Record<string, Contender>;

  const entries = Object.entries<Contender>(contenders);
  const times = await interleaved(
    9,
    Object.fromEntries(entries.map(([name, { count, round }]) => [name, () => round(count)])),
  );
  const each = Object.fromEntries(entries.map(([name, { count }]) => [name, (1000 * times[name]) / count]));
  return {
    title: "One call of uint_equal",
    rows: [
      ["Runtime", "µs", "Against Proviso", "Guarantees"],
      ...entries.map(([name, { label, guarantees }]) => [
        label,
        figure(each[name]),
        `${figure(each[name] / each.proviso)}×`,
        guarantees,
      ]),
    ],
    keys: {
      callMicroseconds: each.proviso,
      callVsExtism: each.extism / each.proviso,
      callVsFreshInstance: each.fresh / each.proviso,
      callVsCedar: each.cedar / each.proviso,
      callVsCel: each.cel / each.proviso,
    },
  };
}
