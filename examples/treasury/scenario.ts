import {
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
  const [wallet, till] = [alice, supplier].map(({ publicKey }) => token.wallet(publicKey));

  const pay = (amount: number, ...keys: KeyPair[]): Intent =>
    signed(stage, [address], payment(address, till, amount), ...keys);
  const anything = (...keys: KeyPair[]): Intent => signed(stage, [address], all(), ...keys);
  const left = (balance: number): Proposal => replaceState(address, balance);
  const paid = (total: number): Proposal => token.set(supplier.publicKey, total);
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
      token.set(alice.publicKey, 100),
      create(address, 900, bobsGuard),
    ),
    step(
      "Alice opens the treasury with 900",
      "accepted",
      [funding],
      token.set(alice.publicKey, 100),
      create(address, 900, guard),
    ),
    step(
      "Alice pays in 100 more",
      "accepted",
      [signed(stage, [wallet], trade(wallet, 100, address, 100), alice)],
      token.set(alice.publicKey, 0),
      left(1000),
    ),
    step("Bob alone pays 100", "accepted", [pay(100, bob)], left(900), token.open(supplier.publicKey, 100)),

    step("A stranger takes 1", "guard-refused", [anything(thief)], left(899), loot(1)),
    step("Bob alone takes 101", "guard-refused", [anything(bob)], left(799), loot(101)),
    step("Bob signs twice to take 101", "guard-refused", [anything(bob), anything(bob)], left(799), loot(101)),
    step(
      "Bob adds a signature that Alice gave for her wallet",
      "guard-refused",
      [anything(bob), signed(stage, [wallet], all(), alice)],
      left(799),
      loot(101),
    ),
    step(
      "Bob adds his signature to Alice's payment of 10, to take 500",
      "intent-refused",
      [pay(10, alice), anything(bob)],
      left(400),
      paid(110),
      loot(490),
    ),
    step("Bob alone replaces the guard", "guard-refused", [anything(bob)], replacePredicates(address, bobsGuard)),
    step(
      "A solver settles two invoices with one payment",
      "intent-refused",
      [pay(10, alice), pay(10, bob)],
      left(890),
      paid(110),
    ),
    step("Bob replaces the token's code", "guard-refused", [anything(bob)], replaceState("/treasury", null)),

    step("Alice and Bob pay 850", "accepted", [pay(850, alice, bob)], left(50), paid(950)),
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
      paid(1000),
    ),
    step(
      "Alice and Bob replace Bob's key",
      "accepted",
      [signed(stage, [address], rotation, alice, bob)],
      replacePredicates(address, rotated),
    ),
    step("Bob's old key takes 1", "guard-refused", [anything(bob)], left(49), loot(1)),
  ];
};
