// What the generated code around each predicate calls. It walks the call's params once, from first to last.
import { decode } from "./decode";
import { failWithoutData, Param } from "./param";
import { beginFailure, endFailure, enterParameter, fail, say, sayNumber } from "./report";
import { Transaction } from "./transaction";
import { Trigger } from "./trigger";
import { BIN8, bodyAt, flatEnd, lengthAt, NIL, tagAt } from "./wire";

export { Fields } from "./decode";
export { writeField } from "./encode";
export { Encoded } from "./encoded";
export { same } from "./equality";

/** Three nils and a zero. */
const PLAIN_TAIL: u32 = 0x00c0c0c0;

let dataEnd: usize = 0;
let first: usize = 0;
let next: usize = 0;
let remaining: u32 = 0;

/** `names` lists the parameters, for the message. */
export function open(call: usize, most: u32, names: string): void {
  const tag = tagAt(call + 1);
  remaining = tag < 0xa0 ? tag & 15 : lengthAt(call + 1);
  next = tag < 0xa0 ? call + 2 : bodyAt(call + 1);
  first = next;
  if (remaining > most) failCount(names);
}

function failCount(names: string): void {
  beginFailure();
  say("too many parameters: got ");
  sayNumber(remaining);
  say(", expected ");
  say(names);
  endFailure();
}

/** Counts the next param off, and returns its place. */
function enter(name: string): usize {
  enterParameter(name);
  if (!remaining) fail("it was not given");
  remaining--;
  return next;
}

/** The end of an unsigned integer. */
function endOfCount(at: usize): usize {
  return tagAt(at) < 0x80 ? at + 1 : at + 1 + (1 << (tagAt(at) & 3));
}

/** The end of a param, from the place of its address. Most have no address, change, current state or rivals. */
function endOfParam(address: usize): usize {
  return load<u32>(address) == PLAIN_TAIL ? address + 4 : endOfCount(flatEnd(flatEnd(address) + 1));
}

/** Steps over the next param. Returns the start of its data, and leaves the end in `dataEnd`. */
function takeData(name: string): usize {
  const data = enter(name) + 2;
  const head = <u32>load<u16>(data);
  const isShort = (head & 0xff) == BIN8;
  if ((head & 0xff) == NIL) failWithoutData(flatEnd(data + 1));
  dataEnd = isShort ? data + 2 + (head >> 8) : flatEnd(data);
  next = endOfParam(dataEnd);
  return isShort ? data + 2 : bodyAt(data);
}

export function take<T>(name: string): T {
  const start = takeData(name);
  return decode<T>(start, dataEnd);
}

export function takeParam(name: string): Param {
  const at = enter(name);
  const address = flatEnd(at + 2);
  next = endOfParam(address);
  return new Param(at, address);
}

/** The number by which the host knows a param. */
export function positionOf(param: Param): u32 {
  const data = load<usize>(changetype<usize>(param), offsetof<Param>("dataAt"));
  let position: u32 = 0;
  for (let at = first + 2; at < data; at = endOfParam(flatEnd(at)) + 2) position++;
  return position;
}

export function hasMore(): bool {
  return remaining > 0;
}

/** From here on, a failure is the predicate's own. */
export function close(): void {
  enterParameter(null);
}

/** It follows the last param. */
export function trigger(): Trigger {
  return changetype<Trigger>(next);
}

export function transaction(): Transaction {
  return new Transaction();
}
