import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import {
  type Arg,
  account,
  adjust,
  all,
  calldata,
  create,
  type Intent,
  intent,
  type KeyPair,
  keyPair,
  MemoryState,
  type Proposal,
  proposal,
  type ReceiptCode,
  raw,
  replaceState,
  sign,
  signValue,
  std,
  type Tree,
  time,
  transaction,
  type Value,
  withCalldata,
} from "proviso";
import { walletGuard } from "proviso/client";
import { compile, fileResolver } from "proviso/podlog";
import { type SignedRecord, type SolveOptions, solve } from "proviso/solver";
import type { Scenario, Stage, Step } from "../scenario.js";

type Calldata = Record<string, Value>;

const NONE = new Uint8Array();

/** The guard says who may write in the book. It must not let them take it over as well. */
function guestBook(address: string, guard: Tree): Proposal {
  return create(address, null, all(std.immutablePredicates(), guard));
}

function compiled(name: string, bind: Record<string, Arg>): Tree {
  const file = fileURLToPath(new URL(name, import.meta.url));
  return compile(readFileSync(file, "utf8"), { file, resolve: fileResolver(), bind }).tree;
}

function signed(value: Value, key: KeyPair): SignedRecord {
  return { value, key: key.publicKey, signature: signValue(value, key) };
}

function witnesses(tree: Tree, options: SolveOptions): Calldata {
  const { answers, notes } = solve(tree, options);
  for (const answer of answers) return answer.calldata;
  throw new Error(notes.map(({ text }) => text).join("\n"));
}

/** The state that these proposals make, as a solver would know it. */
function stateOf(creations: readonly Proposal[]): MemoryState {
  return new MemoryState(
    creations.map(({ address, state = NONE, predicates = NONE }) => [address, { state, predicates }]),
  );
}

class Story {
  readonly steps: Step[] = [];

  constructor(private readonly stage: Stage) {}

  signed(key: KeyPair, authorizes: string[], expects: Tree): Intent {
    const { chainId, height, pace } = this.stage;
    return sign(intent({ chainId, expiry: height + 100 * pace, authorizes, expects }), key);
  }

  add(title: string, expected: ReceiptCode, intents: Intent[], proposals: Proposal[]): void {
    this.steps.push({ title, expected, transaction: transaction({ intents, proposals }) });
  }

  /** Creates accounts at the top level. The admin signs for these states and guards, or a solver would choose them. */
  open(title: string, proposals: Proposal[]): void {
    const addresses = proposals.map(({ address }) => address);
    const pins = proposals.flatMap(({ address, state = NONE, predicates = NONE }) => [
      std.equal(proposal(address), raw(state)),
      std.writesGuard(proposal(address), predicates),
    ]);
    this.add(title, "accepted", [this.signed(this.stage.admin, addresses, all(...pins))], proposals);
  }

  /** Signs the guest book at an address, whose guard decides who may. */
  visit(title: string, expected: ReceiptCode, address: string, key: KeyPair, shown: Calldata): void {
    const entry = this.signed(key, [address], std.equal(proposal(address), title));
    this.add(title, expected, [withCalldata(entry, shown)], [replaceState(address, title)]);
  }
}

function ageAndSanctions(story: Story): void {
  const [registry, ada, ben, cy] = Array.from({ length: 4 }, () => keyPair());
  const thisYear = new Date().getUTCFullYear();
  const id = (holder: KeyPair, number: string, age: number): { born: number; holder: Uint8Array; number: string } => ({
    born: Date.UTC(thisYear - age) / 1000,
    holder: holder.publicKey,
    number,
  });
  const records = [id(ada, "A-17", 34), id(ben, "B-52", 15), id(cy, "C-90", 41)].map((each) => signed(each, registry));
  const guard = compiled("adult.podlog", {
    registry: registry.publicKey,
    sanctions: account("/sanctions"),
    now: time(),
  });
  const accounts = [
    create("/sanctions", new Set(["C-90"]), std.requireEd25519Signature(registry.publicKey)),
    guestBook("/tavern", guard),
  ];
  story.open("A tavern opens, for adults who are not under sanctions", accounts);

  const found = witnesses(guard, { state: stateOf(accounts), records, signers: [ada.publicKey] });
  const showing = ({ value, signature }: SignedRecord): Calldata => ({
    id: value,
    "id.signature": signature,
    "adult.birthday": (value as { born: number }).born + 568_080_000,
  });
  const refused = (title: string, key: KeyPair, shown: Calldata): void =>
    story.visit(title, "guard-refused", "/tavern", key, shown);
  story.visit("Ada, 34, shows her record", "accepted", "/tavern", ada, found);
  refused("Ben, 15, shows his", ben, showing(records[1]));
  refused("Ben lies about his 18th birthday", ben, { ...showing(records[1]), "adult.birthday": 0 });
  refused("Ben signs a record of his own", ben, showing(signed(id(ben, "B-52", 25), ben)));
  refused("Ben shows Ada's record", ben, found);
  refused("Cy, under sanctions, shows his", cy, showing(records[2]));
}

function webOfTrust(story: Story): void {
  const [founder, dee, eli, fay] = Array.from({ length: 4 }, () => keyPair());
  const vouch = (from: KeyPair, to: KeyPair): SignedRecord => signed({ vouches_for: to.publicKey }, from);
  const records = [vouch(founder, dee), vouch(dee, founder), vouch(dee, eli), vouch(eli, fay)];
  const guard = compiled("club.podlog", { founder: founder.publicKey });
  story.open("A club opens, for friends of the founder's friends", [guestBook("/club", guard)]);

  const found = witnesses(guard, { records, signers: [eli.publicKey] });
  story.visit("Eli shows a chain of two attestations", "accepted", "/club", eli, found);
  const forged = vouch(fay, fay);
  story.visit("Fay, three away, vouches for herself in Dee's name", "guard-refused", "/club", fay, {
    ...found,
    member: fay.publicKey,
    "vouches.attestation": forged.value,
    "vouches.attestation.signature": forged.signature,
  });
}

function limitOrder(story: Story): void {
  const gus = keyPair();
  const [apples, coins] = ["/gus-apples", "/gus-coins"];
  const accounts = [
    create(apples, 50, std.requireEd25519Signature(gus.publicKey)),
    create(coins, 0, walletGuard(coins, gus.publicKey)),
  ];
  story.open("Gus has 50 apples", accounts);

  const expects = compiled("order.podlog", {
    selling_before: account(apples),
    selling_after: proposal(apples),
    buying_before: account(coins),
    buying_after: proposal(coins),
    most: 20,
    price: 3,
  });
  const order = story.signed(gus, [apples], all(expects, std.receives(proposal(coins), calldata("bought"))));
  const fill = (sold: number, paid: number): Proposal[] => [adjust(apples, -sold), adjust(coins, paid)];
  const found = witnesses(expects, { state: stateOf(accounts), proposals: fill(12, 36) });
  const attempt = (title: string, expected: ReceiptCode, shown: Calldata, proposals: Proposal[]): void =>
    story.add(title, expected, [withCalldata(order, shown)], proposals);
  attempt("A solver pays 35 for 12", "intent-refused", { sold: 12, bought: 35, least: 35 }, fill(12, 35));
  attempt("A solver takes 20 and calls them 12", "intent-refused", found, fill(20, 36));
  attempt("A solver pays 36 for 12", "accepted", found, fill(12, 36));
}

export const scenario: Scenario = async (stage) => {
  const story = new Story(stage);
  ageAndSanctions(story);
  webOfTrust(story);
  limitOrder(story);
  return story.steps;
};
