/* Calls 50,000 different modules, far more than the address space has room for at once: npm run test:many-modules */
import assert from "node:assert/strict";
import { load } from "proviso";
import { predicateModule } from "../wat.js";

const COUNT = 50_000;
const MOST_BYTES = 1 << 30;

const wasm = Buffer.from(
  predicateModule("(i32.load (i32.const 0))", { fields: '(data (i32.const 0) "\\01\\00\\00\\00mark")' }),
);
const mark = wasm.indexOf("mark");
// They are all kept, as an embedder might keep them.
const modules = Array.from({ length: COUNT }, (_, i) => {
  wasm.writeUInt32LE(i, mark);
  const module = load(wasm);
  assert.equal(module.call("p", []).verdict, "true");
  return module;
});
assert.deepEqual(modules[0].call("p", []), modules[COUNT - 1].call("p", []));
const peak = process.resourceUsage().maxRSS * 1024;
console.log(`called ${COUNT} modules, in at most ${peak >> 20} MiB`);
assert.ok(peak < MOST_BYTES);
