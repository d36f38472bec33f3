import { hostFail, hostLog, hostReason } from "./host";

/** The host keeps this many bytes of a text, so no more UTF-16 units than this are worth encoding. */
const MAX_TEXT = 1024;
/** Leaves room for the place after a long message. */
const MAX_PART = 768;

/**
 * The author's line that last called into a library: the file's name in the low half, the line in the high half.
 * The compiler writes it (sdk/build/author-compiler.ts), so that a failure inside a library names the author's line.
 */
export let site: u64 = 0;

/** Ends the start function, whose last line would otherwise be blamed for a bad parameter. */
export function forgetSite(): void {
  site = 0;
}

/** What is being decoded, for messages. */
let parameter: string | null = null;
let field: string | null = null;

export function enterParameter(name: string | null): void {
  parameter = name;
}

/** Returns the field that was being decoded before. */
export function enterField(name: string | null): string | null {
  const outer = field;
  field = name;
  return outer;
}

let textStart: usize = 0;
let textEnd: usize = 0;

/** Appends UTF-8. Half a surrogate pair is written as it is: the host reads texts leniently. */
function append(text: string, limit: i32): void {
  let out = textEnd;
  for (let i = 0, count = min(text.length, limit); i < count; i++) {
    const at = changetype<usize>(text) + ((<usize>i) << 1);
    let code = <u32>load<u16>(at);
    if ((code & 0xfc00) == 0xd800 && i + 1 < count) {
      code = 0x10000 + ((code & 0x3ff) << 10) + (<u32>load<u16>(at, 2) & 0x3ff);
      i++;
    }
    let tail = u32(code >= 0x80) + u32(code >= 0x800) + u32(code >= 0x10000);
    store<u8>(out++, tail ? (0xff80 >> tail) | (code >> (6 * tail)) : code);
    while (tail) store<u8>(out++, 0x80 | ((code >> (6 * --tail)) & 0x3f));
  }
  textEnd = out;
}

export function say(text: string): void {
  append(text, MAX_PART);
}

export function sayNumber(value: u32): void {
  if (value >= 10) sayNumber(value / 10);
  store<u8>(textEnd++, 0x30 + (value % 10));
}

/** Starts a failure's message, which may have up to eight parts. Strings are not joined, to keep modules small. */
export function beginFailure(): void {
  textStart = textEnd = heap.alloc(8 * 3 * MAX_PART);
  sayContext("parameter ", parameter);
  sayContext("field ", field);
}

function sayContext(label: string, name: string | null): void {
  if (!name) return;
  say(label);
  say(name);
  say(": ");
}

export function endFailure(): void {
  const file = changetype<string | null>(<usize>site);
  if (file) {
    say(" (");
    say(file);
    say(":");
    sayNumber(<u32>(site >> 32));
    say(")");
  }
  hostFail(textStart, textEnd - textStart);
  unreachable();
}

/** Ends the call as failed, which no `not` can turn into true. It is typed `bool` so that it can be returned. */
export function fail(message: string): bool {
  beginFailure();
  say(message);
  endFailure();
  return unreachable();
}

/** Stands in for AssemblyScript's `abort`, which `assert`, `throw` and range checks call. */
export function abortCall(message: string | null = null): void {
  fail(message ? message : "assertion failed");
}

function encodeText(text: string): void {
  textStart = textEnd = heap.alloc(3 * min(text.length, MAX_TEXT));
  append(text, MAX_TEXT);
}

/**
 * Says why the predicate is about to return false, and returns false.
 *
 * @example
 * export function within(amount: u64, limit: u64): bool {
 *   return amount <= limit || reason(`the limit is ${limit}`);
 * }
 */
export function reason(text: string): bool {
  encodeText(text);
  hostReason(textStart, textEnd - textStart);
  return false;
}

/** Adds a line to the call's log. It costs gas whether or not anyone reads it. */
export function log(text: string): void {
  encodeText(text);
  hostLog(textStart, textEnd - textStart);
  heap.free(textStart);
}
