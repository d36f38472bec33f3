import { AdmissionError } from "../runtime/admission-error.js";
import { sandboxFor } from "../runtime/code-cache.js";
import type { Context } from "../runtime/host-functions.js";
import type { Outcome } from "../runtime/instance.js";
import { quote } from "../runtime/printable.js";
import { type GasProfile, profileCall } from "../runtime/profiler.js";
import { chosenProtocol, NEWEST, PROTOCOLS } from "../runtime/protocol.js";
import type { Sandbox } from "../runtime/sandbox.js";
import { checkOptions } from "./options.js";
import { writeValue } from "./value/encode.js";
import { Raw, type Value } from "./value/types.js";
import { Writer } from "./value/writer.js";
import { checkNatural } from "./wire/intent.js";

export interface LoadOptions {
  /** The protocol whose rules admit the module and price its calls: 1 unless given. */
  readonly protocol?: number;
}

export interface CallOptions {
  readonly gasLimit?: number;
}

/** `undefined` stands for a missing param. */
type Args = readonly (Value | undefined)[];

/** The predicates of an admitted module. */
export interface LoadedModule {
  readonly names: readonly string[];
  /** The text of the manifest section. */
  readonly manifest: string;
  /** Calls a predicate outside any transaction. An `undefined` argument arrives as a missing param. */
  call(name: string, args: Args, options?: CallOptions): Outcome;
}

const EMPTY_VIEW = Uint8Array.of(0x93, 0x90, 0x90, 0);
const NO_PROPOSALS = Uint8Array.of(0x90);
const NO_TRANSACTION: Context = { transaction: () => EMPTY_VIEW, proposals: () => NO_PROPOSALS };
/** Fixed parts of the framing, each as one big-endian number: `[0,` then `nil, nil, nil, 0]`, and `[2, nil, []]`. */
const INLINE_HEAD = 0x9600;
const INLINE_TAIL = 0xc0c0c000 | 0;
const DIRECT_TRIGGER = 0x9302c090 | 0;
/** The heads of a call and of its params, less their number; and `INLINE_HEAD` with what `openBinary` writes. */
const SHORT_CALL = 0x9290;
const OPEN_INLINE = 0x9600c400 | 0;

/**
 * Admits a module. Throws `AdmissionError`, which says why, on one that validators would refuse.
 *
 * @example
 * const { wasm } = await build("assembly/index.ts");
 * load(wasm, { protocol: 2 }).call("at_most", [7, 10]).verdict; // "true"
 */
export function load(wasm: Uint8Array | ArrayBuffer, options?: LoadOptions): LoadedModule {
  // `modules.map(load)` passes an index here.
  const given = typeof options === "object" ? options : undefined;
  if (given) checkOptions("load", given, ["protocol"]);
  const sandbox = startedSandbox(wasm, given?.protocol);
  return {
    names: sandbox.names,
    manifest: sandbox.manifest,
    call(name: string, args: Args, options?: CallOptions): Outcome {
      const entry = sandbox.entryOf(name);
      if (entry === undefined) return { verdict: "failed", gasUsed: 0, reason: noSuchPredicate(sandbox, name) };
      return sandbox.call(entry, directCall(args), gasLimitOf(sandbox, options), NO_TRANSACTION);
    },
  };
}

/** For tools that were given no protocol: the oldest that admits the module, or else the newest, to say why none does. */
export function oldestProtocolFor(wasm: Uint8Array): number {
  return (PROTOCOLS.find((protocol) => !(sandboxFor(wasm, protocol) instanceof AdmissionError)) ?? NEWEST).version;
}

/** Makes a direct call, and says which of the module's functions used the gas. */
export function profile(wasm: Uint8Array, name: string, args: Args, options: CallOptions & LoadOptions): GasProfile {
  const { protocol } = options;
  const sandbox = startedSandbox(wasm, protocol);
  const entry = sandbox.entryOf(name);
  if (entry === undefined) return { outcome: load(wasm, { protocol }).call(name, args), functions: [], hostGas: 0 };
  return profileCall(sandbox, entry, directCall(args), gasLimitOf(sandbox, options), NO_TRANSACTION);
}

/** A tree can make thousands of such calls for little gas, so each module's list is made once. */
const listedNames = new WeakMap<Sandbox, string>();

export function noSuchPredicate(sandbox: Sandbox, name: string): string {
  let listed = listedNames.get(sandbox);
  if (listed === undefined) {
    const { names } = sandbox;
    listed = names.slice(0, 12).join(", ") + (names.length > 12 ? ", ..." : "");
    listedNames.set(sandbox, listed);
  }
  return `the module has no predicate ${quote(String(name))}; it has ${listed || "none"}`;
}

export function startFailure(sandbox: Sandbox): string | undefined {
  const { verdict, reason } = sandbox.start();
  if (verdict === "true") return undefined;
  return `the module's start function ${reason ? `failed: ${reason}` : `needs over ${sandbox.protocol.callLimits.startGas} gas`}`;
}

export function startedSandbox(wasm: Uint8Array | ArrayBuffer, protocol: number | undefined): Sandbox {
  const bytes = wasm instanceof ArrayBuffer ? new Uint8Array(wasm) : wasm;
  if (!(bytes instanceof Uint8Array)) throw new TypeError(`load takes a module's bytes, not ${typeof wasm}`);
  const sandbox = sandboxFor(bytes, chosenProtocol(protocol));
  if (sandbox instanceof AdmissionError) throw new AdmissionError(sandbox.code, sandbox.message);
  const failure = startFailure(sandbox);
  if (failure) throw new AdmissionError("start", failure);
  return sandbox;
}

function gasLimitOf({ protocol }: Sandbox, options: CallOptions | undefined): number {
  return options?.gasLimit === undefined ? protocol.callLimits.defaultGas : checkNatural(options.gasLimit, "gasLimit");
}

let spare: Writer | undefined;

/** The result is good until the next call. */
function directCall(args: Args): Writer {
  if (!Array.isArray(args)) throw new TypeError("a call's arguments must be given as an array");
  // A getter in an argument might make a call of its own.
  const writer = spare ?? new Writer(1024);
  spare = undefined;
  writer.length = 0;
  if (args.length < 16) writer.short(SHORT_CALL + args.length);
  else {
    writer.array(2);
    writer.array(args.length);
  }
  for (let i = 0; i < args.length; i++) {
    const arg = args[i];
    if (typeof arg === "number" && arg >>> 0 === arg) writeNatural(writer, arg);
    else writeParam(writer, arg);
  }
  writer.word(DIRECT_TRIGGER);
  if (writer.bytes.length <= 1 << 20) spare = writer;
  return writer;
}

function writeParam(writer: Writer, arg: Value | undefined): void {
  if (arg === undefined || arg instanceof Raw) {
    writer.short(INLINE_HEAD);
    writer.optionalBinary(arg?.bytes);
  } else {
    writer.word(OPEN_INLINE);
    const start = writer.length;
    writeValue(writer, arg);
    writer.closeBinary(start);
  }
  writer.word(INLINE_TAIL);
}

/** What `writeParam` writes for an integer of up to 32 bits, in a few stores. */
function writeNatural(writer: Writer, value: number): void {
  const size = value < 0x80 ? 1 : value <= 0xff ? 2 : value <= 0xffff ? 3 : 5;
  const at = writer.length;
  const words = writer.extend(8 + size);
  // The tags cc, cd and ce take 1, 2 and 4 bytes. The value is written first, since its leading zeros reach further back.
  words.setInt32(at + size, value);
  words.setInt32(at, OPEN_INLINE | size);
  if (size > 1) words.setUint8(at + 4, 0xcc + ((size - 1) >> 1));
  words.setInt32(at + 4 + size, INLINE_TAIL);
}
