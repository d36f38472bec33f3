/* Moving a chain up to a later protocol, at a height that its operators choose. docs/spec/chain.md has the rules. */
import { chosenProtocol, type Protocol } from "../../runtime/protocol.js";
import { ROOT } from "../address.js";
import { genesis, reservedAccounts } from "../genesis.js";
import { libraryOf } from "../library.js";
import { type Account, readAccount, type State, type Write } from "../state.js";
import { StoreError } from "../store-error.js";
import { isRecord } from "../value/types.js";
import { withMark, withoutMark } from "../wire/mark.js";
import type { Head, Upgrade } from "./head.js";

/** By protocol, the height of the first block that follows it. */
export type Upgrades = Readonly<Record<number, number>>;

/** The upgrades that an operator asks for, oldest first. */
export function planOf(upgrades: Upgrades = {}): Upgrade[] {
  if (!isRecord(upgrades))
    throw new TypeError("upgrades must be an object of protocols and heights, such as { 2: 1000 }");
  return Object.entries(upgrades).map(([key, height]) => {
    const { version } = chosenProtocol(Number(key));
    if (version === 1) throw new RangeError("no chain upgrades to protocol 1, which is the first");
    if (!Number.isSafeInteger(height) || height < 1) {
      throw new TypeError(
        `the height of the upgrade to protocol ${version} must be a whole number from 1, not ${height}`,
      );
    }
    return [version, height];
  });
}

/** Refuses upgrades that contradict what the chain has done. */
export function checkPlan(plan: readonly Upgrade[], head: Head): void {
  for (const [version, height] of plan) {
    const conflict = conflictOf(version, height, head);
    if (conflict) {
      throw new StoreError(
        "other-chain",
        `the upgrade to protocol ${version} cannot be at height ${height}: ${conflict}`,
      );
    }
  }
}

function conflictOf(version: number, height: number, head: Head): string | undefined {
  const past = head.upgrades.find(([protocol]) => protocol === version)?.[1];
  if (past !== undefined) return past === height ? undefined : `this chain made it at height ${past}`;
  if (version <= head.protocol.version) return "this chain started with that protocol, and needs no upgrade";
  if (height < head.firstHeight) return `this chain's first height is ${head.firstHeight}`;
  if (height > head.height) return undefined;
  return (
    `this store has reached height ${head.height} under protocol ${head.protocol.version}. Choose a later height; ` +
    "or, if the other validators did upgrade there, replay the chain into a new store"
  );
}

/** The protocol of the block after the head. */
export function nextProtocol(plan: readonly Upgrade[], head: Head): Protocol {
  const due = plan.findLast(([, height]) => height === head.height + 1);
  return due ? chosenProtocol(due[0]) : head.protocol;
}

/** What the first block of a protocol writes before its transactions: the library, and the root's mark. */
export function upgradeWrites(state: State, protocol: Protocol): Write[] {
  const modules = new Set(libraryOf(protocol).map(({ address }) => address));
  const library = reservedAccounts(protocol).filter(([address]) => modules.has(address) || !state.get(address));
  // Where there is no root, nobody can create a top-level account. The standard root with no admin keeps that so.
  const root = readAccount(state, ROOT) ?? (genesis().get(ROOT) as Account);
  const marked = { state: root.state, predicates: withMark(withoutMark(root.predicates), protocol) };
  return [{ address: ROOT, account: marked }, ...library.map(([address, account]) => ({ address, account }))];
}
