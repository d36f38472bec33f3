import {
  adjust,
  all,
  create,
  encodeTree,
  type Intent,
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
import { deploy, signed } from "../token/token.js";
import { compileFunding, emptyLedger, ledgerGuard, pledge, potGuard, type Round } from "./round.js";

const [ALICE, BOB, CAROL] = [0, 1, 2];
const [PARK, LIBRARY] = [0, 1];

export const scenario: Scenario = async (stage) => {
  const [sponsorKey, ...donorKeys] = [keyPair(), keyPair(), keyPair(), keyPair()];
  const [sponsor, ...donors] = [sponsorKey, ...donorKeys].map(({ publicKey }) => publicKey);
  const [park, library, thief] = [keyPair(), keyPair(), keyPair()].map(({ publicKey }) => publicKey);
  const { token, steps } = await issue(stage, "/funding-token", [sponsor, ...donors], 1000);
  const round: Round = {
    code: "/funding",
    ledger: "/funding/round",
    pot: `${token.address}/pot`,
    sponsor: token.wallet(sponsor),
    projects: [token.wallet(park), token.wallet(library)],
    donors,
    opens: stage.height + 8 * stage.pace,
    closes: stage.height + 26 * stage.pace,
  };
  const { code, ledger, pot } = round;

  // The pot trusts whatever account is at the ledger's address, so the sponsor pins that one too.
  const sponsoring = endow(
    stage,
    token,
    sponsorKey,
    { address: pot, guard: potGuard(round) },
    1000,
    std.writesGuard(proposal(ledger), encodeTree(ledgerGuard(round))),
    std.equal(proposal(ledger), emptyLedger(round)),
  );
  const opening = [token.add(sponsor, -1000), create(pot, 1000, potGuard(round))];
  const give = (donor: number, project: number, amount: number): Intent => {
    const wallet = token.wallet(donors[donor]);
    return signed(stage, [wallet, ledger], pledge(round, wallet, project, donor, amount), donorKeys[donor]);
  };
  // These say only what they add, so any number of donations fit in one block.
  const recorded = (donor: number, project: number, amount: number): Proposal =>
    adjust(ledger, amount, { path: [project, donor] });
  const moved = (donor: number, amount: number): Proposal[] => [token.add(donors[donor], -amount), adjust(pot, amount)];
  const donation = (donor: number, project: number, amount: number): [Intent[], ...Proposal[]] => [
    [give(donor, project, amount)],
    recorded(donor, project, amount),
    ...moved(donor, amount),
  ];
  // The park weighs (10 + 10)² − 200 = 200, and the library (1 + 20)² − 401 = 40. They share 1000 as 833 to 166.
  const closing = [remove(ledger), remove(pot)];
  const payout = [...closing, token.open(park, 200 + 833), token.open(library, 401 + 166)];
  const dust = token.add(sponsor, 1);
  const invoice = signed(stage, [], token.receives(park, 1000));

  return [
    ...steps,
    {
      title: "Deploy the round's code",
      expected: "accepted",
      transaction: deploy(stage, code, await compileFunding()),
    },
    step(
      "A solver opens the round with an unguarded ledger",
      "intent-refused",
      [sponsoring],
      ...opening,
      create(ledger, emptyLedger(round), all()),
    ),
    step(
      "The sponsor opens the round with 1000",
      "accepted",
      [sponsoring],
      ...opening,
      create(ledger, emptyLedger(round), ledgerGuard(round)),
    ),
    step("Alice donates before the window", "guard-refused", ...donation(ALICE, PARK, 100)),

    { ...step("Alice gives the park 100", "accepted", ...donation(ALICE, PARK, 100)), notBefore: round.opens },
    step("Bob gives the park 100", "accepted", ...donation(BOB, PARK, 100)),
    step("Carol gives the library 400", "accepted", ...donation(CAROL, LIBRARY, 400)),
    step(
      "Bob records a donation and keeps the money",
      "guard-refused",
      [give(BOB, LIBRARY, 1)],
      recorded(BOB, LIBRARY, 1),
      token.add(donors[BOB], 0),
    ),
    step(
      "Carol donates in Bob's name",
      "guard-refused",
      [signed(stage, [token.wallet(donors[CAROL]), ledger], all(), donorKeys[CAROL])],
      recorded(BOB, LIBRARY, 1),
      ...moved(CAROL, 1),
    ),
    step(
      "A solver gives Bob's donation to another project",
      "intent-refused",
      [give(BOB, PARK, 1)],
      recorded(BOB, LIBRARY, 1),
      ...moved(BOB, 1),
    ),
    step(
      "A solver records two donations for one payment",
      "guard-refused",
      [give(BOB, LIBRARY, 1), give(ALICE, LIBRARY, 1)],
      recorded(BOB, LIBRARY, 1),
      recorded(ALICE, LIBRARY, 1),
      ...moved(BOB, 1),
      token.add(donors[ALICE], -1),
      token.open(thief, 1),
    ),
    step("Bob gives the library 1", "accepted", ...donation(BOB, LIBRARY, 1)),
    step("A payout before the window closes", "guard-refused", [], ...payout, dust),

    {
      ...step("Alice donates after the window", "guard-refused", ...donation(ALICE, LIBRARY, 1)),
      notBefore: round.closes + 1,
    },
    step("A thief empties the pot", "guard-refused", [], remove(pot), token.open(thief, 1601)),
    step("A thief deletes the ledger, to create it again", "guard-refused", [], remove(ledger)),
    step("A thief replaces the ledger's guard", "guard-refused", [], replacePredicates(ledger, all())),
    step("A thief replaces the pot's guard", "guard-refused", [], replacePredicates(pot, all())),
    step("A thief replaces the code", "guard-refused", [], replaceState(code, null)),
    step(
      "A payout in proportion to the money given",
      "guard-refused",
      [],
      ...closing,
      token.open(park, 532),
      token.open(library, 1068),
      dust,
    ),
    step("A solver keeps the remainder", "guard-refused", [], ...payout, token.open(thief, 1)),
    step("A solver settles the park's invoice with its payout", "guard-refused", [invoice], ...payout, dust),
    step("The payout: 1033 for the park, 567 for the library", "accepted", [], ...payout, dust),
  ];
};
