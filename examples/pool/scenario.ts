import { createHash } from "node:crypto";
import {
  adjust,
  all,
  any,
  create,
  type Intent,
  type KeyPair,
  keyPair,
  type Proposal,
  proposal,
  raw,
  remove,
  replacePredicates,
  replaceState,
  std,
} from "proviso";
import { type Scenario, type Stage, step } from "../scenario.js";
import { signed } from "../token/token.js";
import {
  compilePool,
  exchange,
  type Leg,
  LOCKED_SHARES,
  type Pool,
  quote,
  reserveGuard,
  sharesGuard,
  tokenGuard,
  UNIT,
  walletGuard,
} from "./pool.js";

const [CODE, ETH, USD, SHARES] = ["/pool", "/pool-eth", "/pool-usd", "/pool-shares"];
const pool: Pool = { code: CODE, reserves: [`${ETH}/pool`, `${USD}/pool`], shares: SHARES, fee: 30 };

export const scenario: Scenario = async (stage) => {
  const keys = { alice: keyPair(), bob: keyPair(), thief: keyPair() };
  type Name = keyof typeof keys;
  const guardOf = (token: string, name: Name) => walletGuard(`${token}/${name}`, keys[name].publicKey);
  const sign = (key: KeyPair, gives: Leg[], gets: Leg[]): Intent =>
    signed(
      stage,
      gives.map(([wallet]) => wallet),
      exchange(key.publicKey, gives, gets),
      key,
    );

  /** Moves both tokens into the pool, or out of it where an amount is negative. */
  const move = (name: Name, eth: bigint, usd: bigint): Proposal[] => [
    adjust(`${ETH}/${name}`, -eth),
    adjust(pool.reserves[0], eth),
    adjust(`${USD}/${name}`, -usd),
    adjust(pool.reserves[1], usd),
  ];
  const credit = (name: Name, shares: bigint): Proposal =>
    adjust(`${SHARES}/${name}`, shares, { orCreate: { state: 0, predicates: guardOf(SHARES, name) } });
  const mint = (name: Name, shares: bigint): Proposal[] => [adjust(SHARES, shares), credit(name, shares)];
  const byThief = signed(stage, [`${ETH}/thief`, `${USD}/thief`, `${SHARES}/thief`], all(), keys.thief);

  const founded = [
    create(CODE, raw(await compilePool()), any()),
    create(SHARES, 0, sharesGuard(pool)),
    ...[ETH, USD].map((token) => create(token, null, tokenGuard(token, stage.admin.publicKey))),
  ];
  const issued = [ETH, USD].flatMap((token, i) => [
    replaceState(token, "issued"),
    create(pool.reserves[i], 0, reserveGuard(pool, pool.reserves[i])),
    ...(["alice", "bob", "thief"] as const).map((name) =>
      create(`${token}/${name}`, 10_000_000n * UNIT, guardOf(token, name)),
    ),
  ]);

  // The root of 1,000 × 4,000,000 tokens is 63,245.55... shares.
  const [eth, usd, supply] = [1000n * UNIT, 4_000_000n * UNIT, 63_245_553_203_367_586_639_977n];
  const held = supply - LOCKED_SHARES;
  const opening = sign(
    keys.alice,
    [
      [`${ETH}/alice`, eth],
      [`${USD}/alice`, usd],
    ],
    [[`${SHARES}/alice`, held]],
  );
  const opened = [...move("alice", eth, usd), adjust(SHARES, supply)];

  const sold = 10n * UNIT;
  const bought = quote(pool, sold, eth, usd);
  const selling = sign(keys.bob, [[`${ETH}/bob`, sold]], [[`${USD}/bob`, 39_000n * UNIT]]);
  const [ethNow, usdNow] = [eth + sold, usd - bought];

  // Bob adds a tenth to the pool. What he pays is rounded up, and what Alice later takes is rounded down.
  const tenth = supply / 10n;
  const [ethIn, usdIn] = [ethNow, usdNow].map((reserve) => (reserve * tenth + supply - 1n) / supply);
  const depositing = sign(
    keys.bob,
    [
      [`${ETH}/bob`, ethIn],
      [`${USD}/bob`, usdIn],
    ],
    [[`${SHARES}/bob`, tenth]],
  );
  const [ethOut, usdOut] = [ethNow + ethIn, usdNow + usdIn].map((reserve) => (reserve * held) / (supply + tenth));
  const leaving = sign(
    keys.alice,
    [[`${SHARES}/alice`, held]],
    [
      [`${ETH}/alice`, ethOut],
      [`${USD}/alice`, usdOut],
    ],
  );

  return [
    step(
      "The admin makes the code, two tokens and the supply of shares",
      "accepted",
      [consent(stage, founded)],
      ...founded,
    ),
    step("A thief makes a reserve first", "guard-refused", [], create(pool.reserves[0], 0, all())),
    step("The admin issues the tokens, and makes the reserves", "accepted", [consent(stage, issued)], ...issued),
    step(
      "Alice keeps the shares that must stay locked",
      "guard-refused",
      [opening],
      ...opened,
      credit("alice", supply),
    ),
    step(
      "A solver opens Alice's shares with no guard",
      "intent-refused",
      [opening],
      ...opened,
      create(`${SHARES}/alice`, held, all()),
    ),
    step("Alice deposits 1,000 ETH and 4,000,000 USD", "accepted", [opening], ...opened, credit("alice", held)),

    step(
      "Bob sells 10 ETH, and takes 10^-18 USD too much",
      "guard-refused",
      [selling],
      ...move("bob", sold, -bought - 1n),
    ),
    step(
      "Bob sells with no fee",
      "guard-refused",
      [selling],
      ...move("bob", sold, -quote({ ...pool, fee: 0 }, sold, eth, usd)),
    ),
    step(
      "A solver keeps 1,000 USD of Bob's",
      "intent-refused",
      [selling],
      ...move("bob", sold, -bought),
      adjust(`${USD}/bob`, -1000n * UNIT),
      adjust(`${USD}/thief`, 1000n * UNIT),
    ),
    step("Bob sells 10 ETH for 39,486 USD", "accepted", [selling], ...move("bob", sold, -bought)),

    step(
      "A thief takes from one reserve",
      "guard-refused",
      [],
      adjust(pool.reserves[1], -1),
      adjust(`${USD}/thief`, 1),
    ),
    step(
      "A thief pays with ETH from nowhere",
      "guard-refused",
      [],
      adjust(pool.reserves[0], sold),
      adjust(pool.reserves[1], -1),
      adjust(`${USD}/thief`, 1),
    ),
    step(
      "A thief makes 2^255 ETH twice, so that the sum wraps",
      "guard-refused",
      [],
      adjust(`${ETH}/thief`, 2n ** 255n),
      adjust(`${ETH}/bob`, 2n ** 255n),
    ),
    step("A thief makes shares, and raises the supply", "guard-refused", [], ...mint("thief", tenth)),
    step("A thief makes shares, and leaves the supply", "guard-refused", [], credit("thief", tenth)),
    step(
      "A thief gets shares for one token alone",
      "guard-refused",
      [byThief],
      ...move("thief", 1n, 2n * usdIn),
      ...mint("thief", tenth),
    ),
    step(
      "A thief withdraws Alice's shares",
      "guard-refused",
      [byThief],
      ...move("thief", -1n, -1n),
      ...mint("alice", -tenth),
    ),
    step(
      "A thief lowers the supply, and burns no share",
      "guard-refused",
      [],
      ...move("thief", -1n, -1n),
      adjust(SHARES, -tenth),
    ),
    step("A thief replaces a reserve's guard", "guard-refused", [], replacePredicates(pool.reserves[0], all())),
    step("A thief deletes a reserve", "guard-refused", [], remove(pool.reserves[0]), adjust(`${ETH}/thief`, ethNow)),
    step("A thief replaces the supply's guard", "guard-refused", [], replacePredicates(SHARES, all())),
    step("A thief replaces the code", "guard-refused", [], replaceState(CODE, null)),

    step(
      "Bob deposits, and rounds in his own favour",
      "guard-refused",
      [depositing],
      ...move("bob", ethIn - 1n, usdIn),
      ...mint("bob", tenth),
    ),
    step("Bob adds a tenth to the pool", "accepted", [depositing], ...move("bob", ethIn, usdIn), ...mint("bob", tenth)),
    step(
      "Alice withdraws, and rounds in her own favour",
      "guard-refused",
      [leaving],
      ...move("alice", -ethOut - 1n, -usdOut),
      ...mint("alice", -held),
    ),
    step(
      "Alice withdraws all her shares",
      "accepted",
      [leaving],
      ...move("alice", -ethOut, -usdOut),
      ...mint("alice", -held),
    ),
  ];
};

/** An account's own guard does not run as it is created, so the admin's signature fixes every state and guard. */
function consent(stage: Stage, proposals: readonly Proposal[]): Intent {
  const fixed = proposals.flatMap(({ address, state, predicates }) => [
    std.stateHash(
      proposal(address),
      createHash("sha256")
        .update(state as Uint8Array)
        .digest(),
    ),
    ...(predicates ? [std.writesGuard(proposal(address), predicates)] : []),
  ]);
  return signed(
    stage,
    proposals.map(({ address }) => address),
    all(...fixed),
    stage.admin,
  );
}
