/* Modules that no cache has seen, chosen to take as long as they can to load for their gas. */
import { all, call } from "proviso";
import { data, HOST_IMPORTS, times, withSection } from "../../test/wat.js";
import { judged, range, unseen, type Workload } from "./workload.js";

const TYPES = ["i32", "i64", "f32", "f64"];

/** Engines compile a function when it is first called, so each is called. */
function cold(count: number, definition: (index: number) => string, fields = ""): Workload {
  const functions = times(count, (i) => `(func $f${i} (param $n i32) ${definition(i)})`);
  const body = `${times(count, (i) => `(call $f${i} (i32.const 1))`)} (i32.const 1)`;
  return judged(() => call(unseen(body, `${fields} ${functions}`), "p"));
}

/** It is refused only for its last section, once all its code has been read, and so pays for its bytes alone. */
function refusedLists(protocol: number): Workload {
  const list = times(128, "i32");
  const fields = `(type $lists (func (param ${list}) (result ${list})))
    (func unreachable ${times(10_000, "if (type $lists) end")} unreachable)`;
  const wasm = (): Uint8Array => withSection(unseen("(i32.const 1)", fields), "proviso.manifest", "");
  return judged(() => call(wasm(), "p"), { protocol, code: "intent-refused" });
}

const skipped = (code: string): string => `(br_if 0 (local.get $n)) ${code}`;
export const LOADING: Record<string, Workload> = {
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
  "cold: stores": cold(1, () => skipped(times(3000, "(i32.store8 (local.get $n) (local.get $n))"))),
  "cold: copies": cold(1, () => skipped(times(2000, "(memory.copy (local.get $n) (local.get $n) (local.get $n))"))),
  "cold: data segments": cold(
    0,
    String,
    times(2000, (i) => data(i, Uint8Array.of(1))),
  ),
  "wide tree of many modules": judged(() => {
    const modules = range(32).map(() => call(unseen("(i32.const 1)"), "p"));
    return all(...range(30).flatMap(() => modules));
  }),
  "cold: long lists in a refused module": refusedLists(1),
  "cold, protocol 2: long lists in a refused module": refusedLists(2),
  "cold: refused modules": judged(() => all(...range(200).map((i) => call(Uint8Array.of(i), "p"))), {
    code: "intent-refused",
  }),
};
