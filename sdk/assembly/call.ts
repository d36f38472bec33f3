// What the generated code around each predicate calls. It walks the call's params once, from first to last.
import { checkAddress } from "./address";
import { decode, Fields } from "./decode";
import { isNil } from "./framing";
import { failWithoutData, Param } from "./param";
import { beginFailure, endFailure, enterParameter, fail, say, sayNumber } from "./report";
import { Transaction } from "./transaction";
import { Trigger } from "./trigger";
import { Value } from "./value";
import { bodyAt, flatEnd, lengthAt } from "./wire";

let next: usize = 0;
let remaining: u32 = 0;

/** `names` lists the parameters, for the message. */
export function open(call: usize, most: u32, names: string): void {
  remaining = lengthAt(call + 1);
  next = bodyAt(call + 1);
  if (remaining <= most) return;
  beginFailure();
  say("too many parameters: got ");
  sayNumber(remaining);
  say(", expected ");
  say(names);
  endFailure();
}

/** Steps over the next param and returns its place. */
function advance(name: string): usize {
  enterParameter(name);
  if (!remaining) fail("it was not given");
  remaining--;
  const at = next;
  next = flatEnd(flatEnd(flatEnd(at + 2)) + 1);
  return at;
}

export function take<T>(name: string): T {
  const data = advance(name) + 2;
  if (isNil(data)) failWithoutData(flatEnd(data + 1));
  return decode<T>(bodyAt(data), flatEnd(data));
}

export function takeParam(name: string): Param {
  return new Param(advance(name));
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

export function address(text: string): void {
  checkAddress(text);
}

export function fields(value: usize): Fields {
  return new Fields(changetype<Value>(value));
}
