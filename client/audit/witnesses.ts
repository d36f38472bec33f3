/* What the solver does to calldata. */
import { signValue } from "../../host/keys.js";
import { encode } from "../../host/value/encode.js";
import { Raw, type Value } from "../../host/value/types.js";
import { toHex } from "../../runtime/bytes.js";
import type { Calldata, Draft } from "./draft.js";
import { integerOf, type Place, partsOf, pathOf, size, valueIn, withPart } from "./parts.js";
import type { Random } from "./random.js";
import type { Study } from "./study.js";

/** The entry that a guard would see. */
export function witnessIn(draft: Draft, key: string): Value | undefined {
  const entry = [...draft.intents.values(), draft.own].find((calldata) => calldata?.has(key))?.get(key);
  return entry && valueIn(entry.bytes);
}

/** Sets an entry in every intent that has it, since a guard sees none on which two intents differ. */
export function setWitness(draft: Draft, key: string, value: Value): void {
  const entry = new Raw(encode(value));
  const set = (calldata: Calldata | undefined): Calldata => new Map(calldata).set(key, entry);
  const holders = [...draft.intents].filter(([, calldata]) => calldata.has(key));
  for (const [index, calldata] of holders.length > 0 ? holders : [...draft.intents])
    draft.intents.set(index, set(calldata));
  if (draft.intents.size === 0 || draft.own?.has(key)) draft.own = set(draft.own);
}

/** Leaves an intent out, and shows its witnesses in an intent of the solver's. */
export function takeOver(study: Study, draft: Draft, index: number): void {
  draft.intents.delete(index);
  if (study.witnesses[index].size > 0) draft.own = new Map([...(draft.own ?? []), ...study.witnesses[index]]);
}

/**
 * Makes the witnesses that told an honest amount tell the draft's: those that a check ties to the amount, and the others
 * too if `loosely`, or if no witness is tied.
 */
export function followAmounts(study: Study, draft: Draft, random: Random, loosely: boolean): void {
  const { honest } = study;
  for (const [key, { bytes }] of study.witnesses.flatMap((calldata) => [...calldata])) {
    const told = bytes.length < 40 ? integerOf(valueIn(bytes)) : undefined;
    if (told === undefined || witnessIn(draft, key) === undefined) continue;
    const places = [...honest.deltas.keys()].filter((place) =>
      [size(honest.delta(place)), study.held(place) + honest.delta(place)].includes(told),
    );
    const tied = places.filter((place) => study.checksOn(place).some(({ calldata }) => calldata.includes(key)));
    const hasTies = places.some((place) => study.checksOn(place).some(({ calldata }) => calldata.length > 0));
    if (tied.length === 0 && hasTies && !loosely) continue;
    const options = (tied.length > 0 ? tied : places).map((place) =>
      size(honest.delta(place)) === told ? size(draft.delta(place)) : draft.amount(place),
    );
    const value = random.pick(options) ?? told;
    if (value !== told) setWitness(draft, key, value);
  }
}

/** Says of a key, in hex, and the calldata entry that holds it, whether the solver puts its own in its place. */
export type Substitute = (key: string, entry: string) => boolean;

/** All the keys that the witnesses hold; then each, and all but it; then each in one entry, alone or with the signers. */
export function substitutes(study: Study): Substitute[] {
  const held = study.witnesses.flatMap((calldata) =>
    [...calldata].flatMap(([entry, { bytes }]) => [...keysIn(valueIn(bytes)).values()].map((key) => ({ key, entry }))),
  );
  const signers = study.signers.flatMap((keys) => [...keys.values()]);
  // Standing in for a signer is the likeliest to pay.
  held.sort((a, b) => Number(signers.includes(b.key)) - Number(signers.includes(a.key)));
  const keys = [...new Set(held.map(({ key }) => key))];
  return [
    () => true,
    ...keys.flatMap((one): Substitute[] => [(key) => key === one, (key) => key !== one]),
    ...held.flatMap((one): Substitute[] => [
      (key, entry) => key === one.key && entry === one.entry,
      (key, entry) => signers.includes(key) || (key === one.key && entry === one.entry),
    ]),
  ];
}

/** Puts the solver's key where the calldata has another, signs its own intent, and perhaps signs the changed values. */
export function impersonate(study: Study, draft: Draft, substitute: Substitute, signsValues: boolean): void {
  const [own] = study.setting.keys;
  const entries = study.witnesses.flatMap((calldata) => [...calldata]);
  const signatures = entries.filter(([, { bytes }]) => bytes.length === SIGNATURE_BYTES).map(([name]) => name);
  for (const [name, { bytes }] of entries) {
    let value = valueIn(bytes);
    const places = [...keysIn(value)].filter(([, key]) => substitute(key, name));
    for (const [place] of places) value = withPart(value, pathOf(place), own.publicKey);
    if (places.length === 0) continue;
    setWitness(draft, name, value);
    const signature = signatures.find((other) => other.replace(".signature", "") === name) ?? signatures[0];
    if (signsValues && signature && !(value instanceof Uint8Array)) setWitness(draft, signature, signValue(value, own));
  }
  if (draft.signs === "nothing") draft.signs = "own";
}

/** Those of a signature, with their header. */
const SIGNATURE_BYTES = 66;

function keysIn(value: Value): Map<Place, string> {
  const keys = [...partsOf(value)].filter(([, part]) => part instanceof Uint8Array && part.length === 32);
  return new Map(keys.map(([place, key]) => [place, toHex(key as Uint8Array)]));
}
