import {
  adjust,
  all,
  create,
  encodeTree,
  type Intent,
  type KeyPair,
  keyPair,
  type Proposal,
  proposal,
  remove,
  replacePredicates,
  replaceState,
  std,
} from "proviso";
import { endow, issue } from "../money.js";
import { type Scenario, step } from "../scenario.js";
import { signed, trade } from "../token/token.js";
import { payment, treasuryGuard } from "./treasury.js";

const LIMIT = 100;

export const scenario: Scenario = async (stage) => {
  const [alice, bob, supplier, thief] = [keyPair(), keyPair(), keyPair(), keyPair()];
  const { token, steps } = await issue(stage, "/treasury", [alice.publicKey], 1000);
  const address = `${token.address}/treasury`;
  const guard = treasuryGuard(address, [alice.publicKey, bob.publicKey], LIMIT);
  const wallet = token.wallet(alice.publicKey);
  const till = { address: token.wallet(supplier.publicKey), guard: token.walletGuard(supplier.publicKey) };

  const pay = (amount: number, ...keys: KeyPair[]): Intent =>
    signed(stage, [address], payment(address, till, amount), ...keys);
  const anything = (...keys: KeyPair[]): Intent => signed(stage, [address], all(), ...keys);
  const out = (amount: number): Proposal => adjust(address, -amount);
  const paid = (amount: number): Proposal => token.credit(supplier.publicKey, amount);
  const loot = (amount: number): Proposal => token.open(thief.publicKey, amount);
  const bobsGuard = std.requireEd25519Signature(bob.publicKey);
  const rotated = treasuryGuard(address, [alice.publicKey, keyPair().publicKey], LIMIT);
  const rotation = std.writesGuard(proposal(address), encodeTree(rotated));
  const funding = endow(stage, token, alice, { address, guard }, 900);

  return [
    ...steps,
    step(
      "A solver opens the treasury with Bob's guard",
      "intent-refused",
      [funding],
      token.add(alice.publicKey, -900),
      create(address, 900, bobsGuard),
    ),
    step(
      "Alice opens the treasury with 900",
      "accepted",
      [funding],
      token.add(alice.publicKey, -900),
      create(address, 900, guard),
    ),
    step(
      "Alice pays in 100 more",
      "accepted",
      [signed(stage, [wallet], trade(wallet, 100, address, 100), alice)],
      token.add(alice.publicKey, -100),
      adjust(address, 100),
    ),
    step("Bob alone pays 100", "accepted", [pay(100, bob)], out(100), paid(100)),

    step("A stranger takes 1", "guard-refused", [anything(thief)], out(1), loot(1)),
    step("Bob alone takes 101", "guard-refused", [anything(bob)], out(101), loot(101)),
    step("Bob signs twice to take 101", "guard-refused", [anything(bob), anything(bob)], out(101), loot(101)),
    step(
      "Bob adds a signature that Alice gave for her wallet",
      "guard-refused",
      [anything(bob), signed(stage, [wallet], all(), alice)],
      out(101),
      loot(101),
    ),
    step(
      "Bob adds his signature to Alice's payment of 10, to take 500",
      "intent-refused",
      [pay(10, alice), anything(bob)],
      out(500),
      paid(10),
      loot(490),
    ),
    step("Bob alone replaces the guard", "guard-refused", [anything(bob)], replacePredicates(address, bobsGuard)),
    step(
      "A solver settles two invoices with one payment",
      "overclaimed",
      [pay(10, alice), pay(10, bob)],
      out(10),
      paid(10),
    ),
    step("Bob replaces the token's code", "guard-refused", [anything(bob)], replaceState("/treasury", null)),

    step("Alice and Bob pay 850", "accepted", [pay(850, alice, bob)], out(850), paid(850)),
    step(
      "Bob alone deletes it, to create it again as his own",
      "guard-refused",
      [anything(bob)],
      remove(address),
      loot(50),
    ),
    step(
      "Bob uses Alice's payment of the last 50 to delete it",
      "intent-refused",
      [pay(50, alice), anything(bob)],
      remove(address),
      paid(50),
    ),
    step(
      "Alice and Bob replace Bob's key",
      "accepted",
      [signed(stage, [address], rotation, alice, bob)],
      replacePredicates(address, rotated),
    ),
    step("Bob's old key takes 1", "guard-refused", [anything(bob)], out(1), loot(1)),
  ];
};
