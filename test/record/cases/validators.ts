/* The account that holds the set of validators. */
import * as w from "../wire.js";

const { list, edit, proposing, holding } = w;
const AT = "/validators";

export const validatorKey = (i) => Buffer.from(w.sha256(w.pack(i))).toString("base64");
export const validatorSet = (...powers) => ({
  version: 1,
  powers: Object.fromEntries(powers.map((power, i) => [validatorKey(i), power])),
});

export function validatorCases({ add, pair, rules }) {
  if (!rules.validatorSet) return;
  const INVALID = "invalid-validators";
  const changing = (change, state = validatorSet(10)) => ({
    bytes: proposing(change),
    accounts: { "/": holding(null), [AT]: holding(state) },
  });
  const writing = (state) => changing(w.replace(AT, state));
  pair("validators", 1000, (n) => writing(validatorSet(...list(n, () => 1))), INVALID);
  pair("the validators' power", 2 ** 52 - 1, (n) => writing(validatorSet(2 ** 52, n)), INVALID);
  const key = validatorKey(0);
  const keys = [key.slice(0, -1), `${key.slice(0, 42)}B=`, `-${key.slice(1)}`, w.hex(w.sha256(w.pack(0)))];
  [
    ...[0, -1, "1", 2n ** 53n, 2n ** 64n, w.verbatim("cc01")].map((power) => validatorSet(power)),
    ...keys.map((each) => ({ version: 1, powers: { [each]: 1 } })),
    ...[{ version: 2 }, { more: 1 }, { powers: [] }, { powers: {} }].map((part) => ({ ...validatorSet(1), ...part })),
    Uint8Array.of(...w.pack(validatorSet(1)), 0),
  ].forEach((state, i) => {
    add(`what is no set of validators, ${i}`, writing(state), INVALID);
  });
  add("adding a validator", changing(edit(AT, w.plus(5, "powers", validatorKey(1)))), "accepted");
  add("taking a validator's power to 0", changing(edit(AT, w.plus(-10, "powers", key))), INVALID);
  add("removing the last validator", changing(edit(AT, w.drop("powers", key))), INVALID);
  add("deleting the validators", changing(w.remove(AT)), INVALID);
  add("a new guard for the validators", changing(w.reguard(AT, w.any())), "accepted");
  add("an account below the validators", changing(w.create(`${AT}/a`, 1)), "accepted");
  add("deleting what protocol 1 left there", changing(w.remove(AT), 1), "accepted");
  add("editing what protocol 1 left there", changing(edit(AT, w.plus(1)), 1), INVALID);
}
