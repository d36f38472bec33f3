import initWabt from "wabt";

const wabt = await initWabt();

/** Assembles WebAssembly text without validating it. */
export function wat(text: string, features = {}): Uint8Array {
  const module = wabt.parseWat("test.wat", text, features);
  try {
    return module.toBinary({}).buffer;
  } finally {
    module.destroy();
  }
}

export function leb(value: number): number[] {
  return value < 0x80 ? [value] : [(value & 0x7f) | 0x80, ...leb(value >>> 7)];
}

export function withSection(wasm: Uint8Array, name: string, content: string | Uint8Array): Uint8Array {
  const body = Buffer.concat([Buffer.from([...leb(name.length)]), Buffer.from(name), Buffer.from(content)]);
  return new Uint8Array(Buffer.concat([wasm, Buffer.from([0, ...leb(body.length)]), body]));
}

export const HOST = '"proviso:predicate/host@1.0.0"';

/**
 * A predicate module. `body` is the code of `evaluate`, with `$entry`, `$call` and `$length`; `fields` come first in the
 * module, so they may hold imports. Its allocator always gives the address 32768.
 */
export function predicateModule(body: string, { fields = "", names = ["p"], memory = "1" } = {}): Uint8Array {
  const wasm = wat(`(module ${fields}
    (memory (export "memory") ${memory})
    (func (export "cabi_realloc") (param i32 i32 i32 i32) (result i32) (i32.const 32768))
    (func (export "evaluate") (param $entry i32) (param $call i32) (param $length i32) (result i32) ${body}))`);
  const manifest = ["proviso:predicate@1.0.0", ...names.map((name) => `predicate ${name}(...params: param)`)];
  return withSection(wasm, "proviso.manifest", `${manifest.join("\n")}\n`);
}

/** Text repeated, with each repetition's index at hand. */
export function times(count: number, text: string | ((index: number) => string)): string {
  return Array.from({ length: count }, (_, i) => (typeof text === "string" ? text : text(i))).join(" ");
}

/** Imports every host function, under its own name. */
export const HOST_IMPORTS = `
  (import ${HOST} "transaction" (func $transaction (param i32)))
  (import ${HOST} "proposals" (func $proposals (param i32 i32 i32)))
  (import ${HOST} "verify-ed25519" (func $verify (param i32 i32 i32 i32 i32 i32) (result i32)))
  (import ${HOST} "sha256" (func $sha256 (param i32 i32 i32)))
  (import ${HOST} "log" (func $log (param i32 i32)))
  (import ${HOST} "reason" (func $reason (param i32 i32)))
  (import ${HOST} "fail" (func $fail (param i32 i32)))`;

/** A data segment. */
export function data(offset: number, bytes: Uint8Array): string {
  return `(data (i32.const ${offset}) "${Buffer.from(bytes).toString("hex").replace(/../g, "\\$&")}")`;
}
