/* The vectors in WebAssembly text that only protocol 2 has: `_initialize`, and version 1.1.0 of the host interface. */
import { keccak256 } from "viem/utils";
import { HOST, HOST_IMPORTS, predicateModule } from "../wat.js";
import { andTrue, type Case, host, of } from "./cases.js";
import { P256_SIGNATURES, RECOVERIES } from "./ecdsa.js";

const HOST_1_1 = '"proviso:predicate/host@1.1.0"';
const IMPORTS = `
  (import ${HOST_1_1} "claim" (func $claim (param i32 i32 i32 i32 i32) (result i32)))
  (import ${HOST_1_1} "claim-alone" (func $alone (param i32)))
  (import ${HOST_1_1} "keccak256" (func $keccak (param i32 i32 i32)))
  (import ${HOST_1_1} "recover-secp256k1" (func $recover (param i32 i32 i32 i32 i32)))
  (import ${HOST_1_1} "verify-p256" (func $p256 (param i32 i32 i32 i32 i32 i32) (result i32)))`;

/** Three lists, each at a fixed place after its length. `list` gives one's pointer and length to the guest. */
const PLACES = [0, 130, 600];
const list = (n) =>
  `(i32.add (local.get $call) (i32.const ${PLACES[n] + 2})) (i32.load16_u offset=${PLACES[n]} (local.get $call))`;

function lists(...parts: Uint8Array[]): Uint8Array {
  const input = Buffer.alloc(PLACES[parts.length - 1] + 2 + parts.at(-1).length);
  parts.forEach((part, n) => {
    input.set(part, input.writeUInt16LE(part.length, PLACES[n]));
  });
  return input;
}

/** Whether the list that the host gave at address 8 is the call's first. Results lie over the call, so it is copied first. */
const givesFirst = (call) => `(local $n i32)
  (memory.copy (i32.const 1024) (local.get $call) (local.get $length)) (local.set $call (i32.const 1024)) ${call}
  (if (i32.ne (local.tee $n (i32.load (i32.const 12))) (i32.load16_u (i32.const 1024))) (then (return (i32.const 0))))
  (loop (if (local.get $n) (then (local.set $n (i32.sub (local.get $n) (i32.const 8)))
    (br_if 1 (i64.eq (i64.load offset=1026 (local.get $n)) (i64.load (i32.add (i32.load (i32.const 8)) (local.get $n)))))
    (return (i32.const 0))))) (i32.const 1)`;

function sharing(module, body, rows: [name: string, verdict: boolean, input: Uint8Array][]): Case[] {
  const wasm = predicateModule(body, { fields: IMPORTS });
  return rows.map(([name, verdict, input]) => ({
    name: `${module}: ${name}`,
    module,
    wasm,
    verdict: `${verdict}`,
    input,
  }));
}

const counting = (length) => Uint8Array.from({ length }, (_, i) => i);
const hosted = (name, verdict, body) => of(`host 1.1: ${name}`, verdict, body, { fields: IMPORTS });

const initializing = (name, verdict, code, body, fields = "") =>
  of(`initialize: ${name}`, verdict, body, {
    fields: `${fields} (global $g (mut i32) (i32.const 1)) (func $initialize (export "_initialize") ${code})`,
  });
const STEP = "(global.set $g (i32.mul (global.get $g) (i32.const 10)))";
const is = (value) => `(i32.eq (global.get $g) (i32.const ${value}))`;
const spin = (turns) =>
  `(local $n i32) (loop (br_if 0 (i32.ne (local.tee $n (i32.add (local.get $n) (i32.const 1))) (i32.const ${turns}))))`;

export const CASES_2: Case[] = [
  initializing("runs once", "true", STEP, `${is(10)} (call $initialize)`),
  initializing(
    "runs after the start function",
    "true",
    STEP,
    is(30),
    "(func $s (global.set $g (i32.const 3))) (start $s)",
  ),
  initializing("runs twice if it is the start function too", "true", STEP, is(100), "(start $initialize)"),
  initializing(
    "leaves memory that every call starts from",
    "true",
    "(i32.store (i32.const 40000) (i32.const 1))",
    "(i32.load (i32.const 40000)) (i32.store (i32.const 40000) (i32.const 0))",
  ),
  initializing(
    "grows memory, and a call that grows it again pays for both",
    "true",
    "(drop (memory.grow (i32.const 2)))",
    "(i32.eq (memory.grow (i32.const 1)) (i32.const 3))",
  ),
  ...sharing("keccak256", givesFirst(`(call $keccak ${list(1)} (i32.const 8))`), [
    ...[0, 1, 32, 135, 136, 137, 272, 400].map((length) => [
      `${length} bytes`,
      true,
      lists(keccak256(counting(length), "bytes"), counting(length)),
    ]),
    ["another's hash", false, lists(keccak256(counting(1), "bytes"), counting(2))],
  ]),
  ...sharing(
    "secp256k1",
    givesFirst(`(call $recover ${list(1)} ${list(2)} (i32.const 8))`),
    RECOVERIES.map(([name, key = new Uint8Array(), hash, signature]) => [name, true, lists(key, hash, signature)]),
  ),
  ...sharing(
    "p256",
    `(call $p256 ${list(0)} ${list(1)} ${list(2)})`,
    P256_SIGNATURES.map(([name, valid, ...parts]) => [name, valid, lists(...parts)]),
  ),
  hosted("keccak256 of a whole page", "true", andTrue(host("keccak", 0, 65_536, 8))),
  hosted("keccak256 past the end", "failed", andTrue(host("keccak", 1, 65_536, 8))),
  hosted("keccak256 of 4 GiB", "out-of-gas", andTrue(host("keccak", 0, -1, 8))),
  hosted("keccak256 to an unaligned place", "failed", andTrue(host("keccak", 0, 0, 2))),
  hosted("a hash to recover from past the end", "failed", andTrue(host("recover", 65_505, 32, 0, 65, 8))),
  hosted("a signature to recover from past the end", "failed", andTrue(host("recover", 0, 0, 65_500, 65, 8))),
  hosted("no key, to a place past the end", "failed", andTrue(host("recover", 0, 32, 0, 65, 65_532))),
  hosted("P-256 with a signature past the end", "failed", host("p256", 0, 0, 0, 5, 65_500, 64)),
  hosted("P-256 with a message of 4 GiB", "out-of-gas", host("p256", 0, 64, 0, -1, 0, 64)),
  hosted("a claim in a direct call", "failed", host("claim", 0, 0, 1, 0, 0)),
  hosted("a claim alone in a direct call", "failed", andTrue(host("alone", 0))),
  of(
    "host 1.1: has the functions of 1.0, which can be mixed with it",
    "true",
    andTrue(`${host("sha256", 0, 3, 8)} ${host("transaction", 8)} ${host("old", 0, 3, 8)}`),
    { fields: `${HOST_IMPORTS.replaceAll(HOST, HOST_1_1)} (import ${HOST} "sha256" (func $old (param i32 i32 i32)))` },
  ),
];

/** Modules with the verdict of their start. Only "true" admits one. */
export const STARTS: Case[] = [
  initializing("ends", "true", spin(1000), is(1)),
  initializing("traps", "failed", "unreachable", is(1)),
  initializing("recurses for ever", "failed", "(call $initialize)", is(1)),
  initializing("calls the host", "failed", host("log", 0, 0), is(1), HOST_IMPORTS),
  initializing("never ends", "out-of-gas", "(loop (br 0))", is(1)),
  initializing("takes most of the budget", "true", spin(70_000), is(1)),
  initializing("shares the budget with the start function", "out-of-gas", spin(70_000), is(1), "(start $initialize)"),
];
