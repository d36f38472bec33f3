/* Protocol 2's edits and claims, chosen to take as long as they can for their gas. */
import { adjust, all, call, encode, field, type Param, proposal, replaceState, setEntry, type Value } from "proviso";
import { times } from "../../test/wat.js";
import { judged, pinned, range, unseen, type Workload } from "./workload.js";

const mapOf = (count: number, value: Value): Value => new Map(range(count).map((i) => [i, value]));
const within = (keys: readonly Value[], inner: Value): Value =>
  keys.reduceRight((value, key) => new Map([[key, value]]), inner);

function edits(state: Value, count: number, path: (index: number) => Value[]): Workload {
  const proposals = range(count).map((i) => setEntry("/a", path(i), 1));
  return judged(all, { protocol: 2, accounts: { "/a": encode(state) }, proposals });
}

/** A guest claims nothing, again and again, of the balance that these keys lead to. */
function claims(keys: readonly Value[], turns: string): Workload {
  const imported = `(import "proviso:predicate/host@1.1.0" "claim" (func $claim (param ${times(5, "i32")}) (result i32)))`;
  const claim = "(call $claim (i32.const 0) (i32.const 0) (i32.const 1) (i32.const 0) (i32.const 0))";
  const code = unseen(
    `(local $n i32) (loop (drop ${claim})
    (br_if 0 (i32.lt_u (local.tee $n (i32.add (local.get $n) (i32.const 1))) (i32.const ${turns})))) (i32.const 1)`,
    imported,
  );
  const balance = keys.reduce<Param>((base, key) => field(base, key), proposal("/a"));
  return judged(() => all(...range(20).map(() => call("/code", "p", balance))), {
    protocol: 2,
    accounts: { ...pinned(code), "/a": encode(within(keys, 0)) },
    proposals: [replaceState("/a", within(keys, 1))],
  });
}

const DEEP = range(15);

export const EDITS: Record<string, Workload> = {
  "edits: many of a tiny state": edits(mapOf(1, 0), 1024, () => [0]),
  "edits: many of tiny entries": edits(mapOf(500, []), 300, (i) => [499 - i]),
  "edits: many of timestamps": edits(mapOf(200, new Date(0)), 300, () => [199]),
  "edits: a long path into a large state": edits(within(DEEP, new Array(30_000).fill([])), 1, () => [...DEEP, 29_999]),
  "edits: many accounts": judged(all, {
    protocol: 2,
    accounts: Object.fromEntries(range(500).map((i) => [`/${i}`, encode(2n ** 200n)])),
    proposals: range(500).map((i) => adjust(`/${i}`, 1)),
  }),
  claims: claims([], "120"),
  "claims, by many keys": claims(DEEP, "100"),
  "claims, by long keys": claims(["é".repeat(500), "é".repeat(500)], "10"),
};
