import {
  all,
  create,
  decode,
  keyPair,
  proposal,
  raw,
  remove,
  replacePredicates,
  replaceState,
  std,
  transaction,
} from "proviso";
import { expect, test } from "vitest";
import { play } from "../../examples/play.js";
import { story } from "../../examples/protocol-1/story.js";
import { scenario } from "../../examples/token/scenario.js";
import { burn, deployCode, mint, signed, Token, trade } from "../../examples/token/token.js";

test("the token's story ends as it says, with balances that add up", async () => {
  const { played, state } = await play(scenario);
  expect(played.map(({ receipt }) => receipt.code)).toEqual(played.map(({ step }) => step.expected));
  const [supply, ...balances] = [...state.list("/token/usdx")].map(([, account]) => decode(account.state));
  expect([supply, balances.sort()]).toEqual([95, [25, 70]]);
});

test("the token works under protocol 1 too, one payment to an account at a time", async () => {
  const { played } = await play(story, 1);
  expect(played.map(({ receipt }) => receipt.code)).toEqual(played.map(({ step }) => step.expected));
});

test("thefts are refused, each for its own reason", async () => {
  const [minter, owner, thief] = [keyPair(), keyPair(), keyPair()];
  const token = new Token("/token/usdx", minter.publicKey);
  const [alice, mallory] = [owner.publicKey, thief.publicKey];
  const [wallet, loot] = [token.wallet(alice), token.wallet(mallory)];
  const expected: string[] = [];
  const { played } = await play(async (stage) => {
    const deploy = await deployCode(stage, "/token");
    const [code] = deploy.proposals;
    const pay = signed(stage, [wallet], trade(wallet, 10, loot, 10, token.walletGuard(mallory)), owner);
    const minting = mint(stage, token, minter, alice, 100);
    const cases: [string, Parameters<typeof transaction>[0]][] = [
      ["writes_guard is false", { ...deploy, proposals: [create("/token", raw(code.state as Uint8Array), all())] }],
      ["state_hash is false", { ...deploy, proposals: [{ ...code, state: Uint8Array.of(0) }] }],
      ["accepted", deploy],
      ["accepted", { proposals: [token.create()] }],
      [
        "receives is false",
        {
          intents: [minting],
          proposals: [replaceState(token.address, 100), token.open(alice, 99), token.open(mallory, 1)],
        },
      ],
      [
        "uint_greater_than_by is false",
        { intents: [minting], proposals: [replaceState(token.address, 101), token.open(alice, 101)] },
      ],
      ["accepted", { intents: [minting], proposals: [replaceState(token.address, 100), token.open(alice, 100)] }],
      ["the code cannot change", { proposals: [replaceState("/token", 0)] }],
      ["there for good", { proposals: [remove(token.address)] }],
      [
        "there for good",
        {
          intents: [signed(stage, [token.address], all(), minter)],
          proposals: [replacePredicates(token.address, all())],
        },
      ],
      [
        "keeps its guard",
        { intents: [signed(stage, [wallet], all(), owner)], proposals: [replacePredicates(wallet, all())] },
      ],
      ["has not signed", { proposals: [remove(wallet), token.open(mallory, 100)] }],
      ["only_changes is false", { intents: [pay], proposals: [remove(wallet), token.open(mallory, 100)] }],
      ["directly below", { proposals: [create(`${wallet}/inner`, 0, all())] }],
      [
        "token failed",
        { intents: [signed(stage, [], all(), thief)], proposals: [token.set(alice, 101), token.open(mallory, -1)] },
      ],
      [
        "has not signed",
        {
          intents: [burn(stage, token, minter, { ...thief, publicKey: alice }, 5)],
          proposals: [replaceState(token.address, 95), token.set(alice, 95)],
        },
      ],
      [
        "only the mint key",
        {
          intents: [burn(stage, token, thief, owner, 5)],
          proposals: [replaceState(token.address, 95), token.set(alice, 95)],
        },
      ],
      [
        "accepted",
        {
          intents: [signed(stage, [wallet], std.gainsAtLeast(proposal(loot), 100), owner)],
          proposals: [remove(wallet), token.open(mallory, 100)],
        },
      ],
      ["its key's guard", { proposals: [create(wallet, 0, token.walletGuard(mallory))] }],
    ];
    expected.push(...cases.map(([text]) => text));
    return cases.map(([title, parts]) => ({ title, transaction: transaction(parts), expected: "accepted" as const }));
  });
  expect(played.map(({ receipt }) => receipt.message ?? receipt.code)).toEqual(
    expected.map((text) => expect.stringContaining(text)),
  );
});
