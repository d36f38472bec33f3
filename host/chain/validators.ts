/* The account that holds the set of validators. docs/spec/chain.md has the rules. */
import { quote } from "../../runtime/printable.js";
import type { Protocol } from "../../runtime/protocol.js";
import type { Account } from "../state.js";
import { EncodingError } from "../value/types.js";
import { readWhole, type WireReader } from "../wire/reader.js";

export const VALIDATORS = "/validators";

/** A validator's Ed25519 key and voting power. As an update, the power 0 removes it. */
export interface ValidatorPower {
  readonly publicKey: Uint8Array;
  readonly power: number;
}

const VERSION = 1;
/** Every block holds a signature from each. CometBFT halts if those do not fit, and at 10,000 in any case. */
const MOST_VALIDATORS = 1000;
/** Only one spelling of 32 bytes passes, so that no key can be listed twice. */
const KEY = /^[A-Za-z0-9+/]{42}[AEIMQUYcgkosw048]=$/;
const FORM = `the state of ${VALIDATORS} must be the canonical map { version: ${VERSION}, powers: { KEY: POWER, ... } }`;

/** By key in base64, in order, the powers that a state of `/validators` gives. Throws `EncodingError` on any other state. */
export function decodeValidators(state: Uint8Array, protocol: Protocol): Map<string, number> {
  return readWhole(state, protocol, readSet);
}

/** The set that an account holds, which is empty if it holds none: protocol 1 let that address hold anything. */
export function powersIn(account: Account | undefined, protocol: Protocol): Map<string, number> {
  try {
    return account && protocol.validatorSet ? decodeValidators(account.state, protocol) : new Map();
  } catch (error) {
    if (error instanceof EncodingError) return new Map();
    throw error;
  }
}

/** What the consensus engine must be told to get from one set to the other. */
export function updatesBetween(before: Map<string, number>, after: Map<string, number>): ValidatorPower[] {
  return [...new Set([...before.keys(), ...after.keys()])]
    .filter((key) => before.get(key) !== after.get(key))
    .sort()
    .map((key) => ({
      publicKey: Uint8Array.from(atob(key), (byte) => byte.charCodeAt(0)),
      power: after.get(key) ?? 0,
    }));
}

function readSet(reader: WireReader): Map<string, number> {
  const isKey = (name: string): boolean => reader.atString && reader.text("a key") === name;
  if (reader.next() !== "map" || reader.size !== 2 || !isKey("powers") || reader.next() !== "map") reader.fail(FORM);
  const count: number = reader.size;
  if (count < 1 || count > MOST_VALIDATORS) {
    reader.fail(`${VALIDATORS} must list 1 to ${MOST_VALIDATORS} validators, not ${count}`);
  }
  const powers = new Map<string, number>();
  let previous = "";
  let total = 0;
  while (powers.size < count) {
    const key = reader.text("a validator's key");
    if (!KEY.test(key)) reader.fail(`${quote(key)} is not an Ed25519 key in base64, as cometbft show-validator prints`);
    if (key <= previous) reader.fail(`the validator ${key} is repeated or out of order`);
    const power = reader.natural(`the power of ${key}`);
    if (power === 0) reader.fail(`the power of ${key} is 0: to remove a validator, remove its entry`);
    total += power;
    if (total > Number.MAX_SAFE_INTEGER) reader.fail("the validators' powers must add up to at most 2^53-1");
    powers.set(key, power);
    previous = key;
  }
  if (!isKey("version") || reader.natural(`the version of ${VALIDATORS}`) !== VERSION) reader.fail(FORM);
  return powers;
}
