import { createHash, randomBytes } from "node:crypto";
import {
  all,
  create,
  type Intent,
  keyPair,
  type Proposal,
  remove,
  replacePredicates,
  replaceState,
  withCalldata,
} from "proviso";
import { endow, issue, type Vault } from "../money.js";
import { type Scenario, step } from "../scenario.js";
import { signed } from "../token/token.js";
import { escrowGuard } from "./escrow.js";

export const scenario: Scenario = async (stage) => {
  const [aliceKey, bobKey] = [keyPair(), keyPair()];
  const [alice, bob, thief] = [aliceKey, bobKey, keyPair()].map(({ publicKey }) => publicKey);
  const { token, steps } = await issue(stage, "/escrow", [alice], 100);
  const secret = new Uint8Array(randomBytes(32));
  const deadline = stage.height + 20 * stage.pace;
  const [payer, payee] = [alice, bob].map(
    (key): Vault => ({ address: token.wallet(key), guard: token.walletGuard(key) }),
  );
  const [first, second] = ["first", "second"].map((name): Vault => {
    const address = `${token.address}/${name}`;
    const hash = createHash("sha256").update(secret).digest();
    return { address, guard: escrowGuard({ address, payer, payee, amount: 30, hash, deadline }) };
  });

  const lock = (escrow: Vault): Intent => endow(stage, token, aliceKey, escrow, 30);
  const opened = ({ address, guard }: Vault): Proposal => create(address, 30, guard);
  const reveal = (guess = secret): Intent =>
    withCalldata(signed(stage, [], all()), { [first.address]: guess, [second.address]: guess });
  const [closeFirst, closeSecond] = [remove(first.address), remove(second.address)];
  const invoice = signed(stage, [], token.receives(bob, 30), bobKey);

  return [
    ...steps,
    step("Alice locks 30 for Bob", "accepted", [lock(first)], token.add(alice, -30), opened(first)),
    step(
      "A solver locks her next 30 under no guard",
      "intent-refused",
      [lock(second)],
      token.add(alice, -30),
      create(second.address, 30, all()),
    ),
    step("Alice locks 30 more", "accepted", [lock(second)], token.add(alice, -30), opened(second)),

    step(
      "Bob claims with a wrong secret",
      "guard-refused",
      [reveal(new Uint8Array(32))],
      closeFirst,
      token.credit(bob, 30),
    ),
    step("Alice takes it back early", "guard-refused", [], closeFirst, token.add(alice, 30)),
    step("A thief who saw the secret claims it", "guard-refused", [reveal()], closeFirst, token.open(thief, 30)),
    step(
      "A solver keeps 1 of it",
      "guard-refused",
      [reveal()],
      closeFirst,
      token.credit(bob, 29),
      token.open(thief, 1),
    ),
    step(
      "A solver opens Bob's wallet with a guard of their own",
      "guard-refused",
      [reveal()],
      closeFirst,
      create(token.wallet(bob), 30, all()),
    ),
    step(
      "A solver settles both escrows with one payment",
      "overclaimed",
      [reveal()],
      closeFirst,
      closeSecond,
      token.credit(bob, 30),
      token.open(thief, 30),
    ),
    step(
      "A solver settles Bob's invoice with his own escrow",
      "overclaimed",
      [reveal(), invoice],
      closeFirst,
      token.credit(bob, 30),
    ),
    step("A thief replaces the guard", "guard-refused", [reveal()], replacePredicates(first.address, all())),
    step("A thief replaces the library's hash lock", "guard-refused", [], replaceState("/std/1/authority", null)),

    step("Bob claims the first with the secret", "accepted", [reveal()], closeFirst, token.credit(bob, 30)),
    step("Bob claims it again", "no-account", [reveal()], closeFirst, token.add(bob, 30)),
    step("A thief creates it again, empty and unguarded", "accepted", [], create(first.address, 0, all())),
    step(
      "A solver locks Alice's money in that one",
      "intent-refused",
      [lock(first)],
      token.add(alice, -30),
      replaceState(first.address, 30),
    ),

    {
      ...step("Bob claims the second too late", "guard-refused", [reveal()], closeSecond, token.add(bob, 30)),
      notBefore: deadline,
    },
    step("A thief takes the refund", "guard-refused", [], closeSecond, token.open(thief, 30)),
    step("Alice gets it back", "accepted", [], closeSecond, token.add(alice, 30)),
  ];
};
