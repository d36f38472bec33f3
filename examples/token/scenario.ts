import { adjust, create, type Intent, intent, keyPair, sign, std, withCalldata } from "proviso";
import { type Scenario, step } from "../scenario.js";
import { burn, deployCode, mint, pinCode, signed, Token, trade } from "./token.js";

export const scenario: Scenario = async (stage) => {
  const [minter, aliceKey, bobKey, thiefKey] = [keyPair(), keyPair(), keyPair(), keyPair()];
  const [alice, bob, thief] = [aliceKey, bobKey, thiefKey].map(({ publicKey }) => publicKey);
  const usdx = new Token("/token/usdx", minter.publicKey);
  const eurx = new Token("/token/eurx", minter.publicKey);

  const authorizes = [usdx.wallet(alice)];
  const expects = trade(usdx.wallet(alice), 10, usdx.wallet(bob), 10, usdx.walletGuard(bob));
  const pay = (): Intent => signed(stage, authorizes, expects, aliceKey);
  const payWith = (terms: { chainId?: string; expiry?: number }): Intent =>
    sign(intent({ ...pay(), ...terms }), aliceKey);
  const [firstPayment, unsigned] = [pay(), pay()];
  const [signatureName] = unsigned.calldata.keys();
  const forged = withCalldata(unsigned, { [signatureName]: new Uint8Array(64).fill(7) });
  const swap = [
    signed(
      stage,
      [usdx.wallet(alice)],
      trade(usdx.wallet(alice), 20, eurx.wallet(alice), 18, eurx.walletGuard(alice)),
      aliceKey,
    ),
    signed(stage, [eurx.wallet(bob)], trade(eurx.wallet(bob), 18, usdx.wallet(bob), 20), bobKey),
  ];
  const paid = [usdx.add(alice, -10), usdx.credit(bob, 10)];

  return [
    { title: "Deploy the token's code", expected: "accepted", transaction: await deployCode(stage, "/token") },
    step("Create USDX and EURX", "accepted", [], usdx.create(), eurx.create()),
    step(
      "Mint 100 USDX for Alice",
      "accepted",
      [mint(stage, usdx, minter, alice, 100)],
      adjust(usdx.address, 100),
      usdx.credit(alice, 100),
    ),
    { title: "Pin the code, so that loading it costs no gas", expected: "accepted", transaction: await pinCode(stage) },
    step(
      "Mint 50 EURX for Bob",
      "accepted",
      [mint(stage, eurx, minter, bob, 50)],
      adjust(eurx.address, 50),
      eurx.credit(bob, 50),
    ),
    step("Alice pays Bob 10 USDX", "accepted", [firstPayment], ...paid),
    step(
      "Alice swaps 20 USDX for 18 of Bob's EURX",
      "accepted",
      swap,
      usdx.add(alice, -20),
      usdx.add(bob, 20),
      eurx.add(bob, -18),
      eurx.credit(alice, 18),
    ),
    step(
      "Bob burns 5 USDX",
      "accepted",
      [burn(stage, usdx, minter, bobKey, 5)],
      adjust(usdx.address, -5),
      usdx.add(bob, -5),
    ),

    step("A forged signature", "guard-refused", [forged], ...paid),
    step("Money from nowhere", "guard-refused", [], usdx.credit(thief, 1000)),
    step(
      "A mint without the mint key",
      "guard-refused",
      [mint(stage, usdx, thiefKey, thief, 5)],
      adjust(usdx.address, 5),
      usdx.credit(thief, 5),
    ),
    step("A sum that overflows", "guard-refused", [], usdx.credit(thief, 2n ** 63n), usdx.add(bob, 2n ** 63n)),
    step("A replayed intent", "replayed", [firstPayment], ...paid),
    step("An expired intent", "expired", [payWith({ expiry: stage.height })], ...paid),
    step("An intent for another chain", "wrong-chain", [payWith({ chainId: "elsewhere" })], ...paid),
    step(
      "A solver uses Alice's signature to take her EURX too",
      "guard-refused",
      [pay()],
      ...paid,
      eurx.add(alice, -18),
      eurx.credit(thief, 18),
    ),
    step("A solver settles two of Alice's payments with one", "overclaimed", [pay(), pay()], ...paid),
    step(
      "A thief claims a wallet's address",
      "guard-refused",
      [],
      create(usdx.wallet(minter.publicKey), 0, std.requireEd25519Signature(thief)),
    ),
  ];
};
