/* What the solver does to calldata. */
import { signValue } from "../../host/keys.js";
import { encode } from "../../host/value/encode.js";
import { Raw, type Value } from "../../host/value/types.js";
import type { Calldata, Draft } from "./draft.js";
import { integerOf, partsOf, pathOf, size, valueIn, withPart } from "./parts.js";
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

/** Makes the witnesses that told an honest amount tell the draft's. */
export function followAmounts(study: Study, draft: Draft, random: Random): void {
  const { honest } = study;
  for (const [key, { bytes }] of study.witnesses.flatMap((calldata) => [...calldata])) {
    const told = bytes.length < 40 ? integerOf(valueIn(bytes)) : undefined;
    if (told === undefined || witnessIn(draft, key) === undefined) continue;
    const places = [...honest.deltas.keys()].filter((place) =>
      [size(honest.delta(place)), study.held(place) + honest.delta(place)].includes(told),
    );
    const tied = places.filter((place) => study.checksOn(place).some(({ calldata }) => calldata.includes(key)));
    const options = (tied.length > 0 ? tied : places).map((place) =>
      size(honest.delta(place)) === told ? size(draft.delta(place)) : draft.amount(place),
    );
    const value = random.pick(options) ?? told;
    if (value !== told) setWitness(draft, key, value);
  }
}

/** Puts the solver's key where the calldata has another, and signs the calldata's values with it. */
export function impersonate(study: Study, draft: Draft, random: Random): void {
  const [key] = study.setting.keys;
  const forged = study.witnesses.flatMap((calldata) =>
    Array.from(calldata, ([name, { bytes }]): [string, Value] => {
      let whole = valueIn(bytes);
      for (const [place, part] of partsOf(whole)) {
        const isKey = part instanceof Uint8Array && part.length === 32;
        if (isKey && random.chance(0.7)) whole = withPart(whole, pathOf(place), key.publicKey);
      }
      return [name, whole];
    }),
  );
  for (const [name, value] of forged) {
    const isSignature = value instanceof Uint8Array && value.length === 64;
    const signed = forged.find(([other]) => name === `${other}.signature`) ?? random.pick(forged);
    setWitness(draft, name, isSignature && random.chance(0.8) ? signValue(signed[1], key) : value);
  }
  if (draft.signs === "nothing") draft.signs = "own";
}
