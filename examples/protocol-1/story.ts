// The token on a chain that follows protocol 1, where a transaction gives each new balance and not the amount to move.
import { type Intent, keyPair } from "proviso";
import { issue } from "../money.js";
import { type Scenario, step } from "../scenario.js";
import { signed } from "../token/token.js";
import { trade } from "./terms.js";

export const story: Scenario = async (stage) => {
  const keys = [keyPair(), keyPair(), keyPair()];
  const [alice, bob, shop] = keys.map(({ publicKey }) => publicKey);
  const { token, steps } = await issue(stage, "/old", [alice, bob, shop], 100);
  const pays = (payer: number): Intent => {
    const wallet = token.wallet(keys[payer].publicKey);
    return signed(stage, [wallet], trade(wallet, 10, token.wallet(shop), 10), keys[payer]);
  };
  const [alicePays, bobPays] = [pays(0), pays(1)];
  return [
    ...steps,
    step("Alice pays the shop 10", "accepted", [alicePays], token.set(alice, 90), token.set(shop, 110)),
    step("Bob pays from the shop's old balance", "intent-refused", [bobPays], token.set(bob, 90), token.set(shop, 110)),
    step("Bob pays from its new one", "accepted", [bobPays], token.set(bob, 90), token.set(shop, 120)),
    step(
      "A solver settles two payments with one",
      "intent-refused",
      [pays(0), pays(0)],
      token.set(alice, 80),
      token.set(shop, 130),
    ),
    step("A relative change", "malformed", [pays(0)], token.add(alice, -10), token.add(shop, 10)),
  ];
};
