/* The honest transaction, as the measure that every other is held to. */
import { isAtOrBelow, parentOf, ROOT } from "../../host/address.js";
import type { KeyPair } from "../../host/keys.js";
import { replaceState } from "../../host/proposal.js";
import { schemeOf, signerOf } from "../../host/signatures/scheme.js";
import { keyIn } from "../../host/signatures/verify.js";
import { type Account, protocolOf, readAccount, type State } from "../../host/state.js";
import { all, type Tree } from "../../host/tree.js";
import { readGuard } from "../../host/validate/guard.js";
import type { Block, Validator } from "../../host/validator.js";
import type { Intent } from "../../host/wire/intent.js";
import type { Transaction } from "../../host/wire/transaction.js";
import { encodeTree } from "../../host/wire/tree.js";
import { equalBytes, toHex } from "../../runtime/bytes.js";
import type { Protocol } from "../../runtime/protocol.js";
import { Assets, isAbove } from "./assets.js";
import type { Check } from "./checks.js";
import { type Consent, type Identify, Outcome, type Run } from "./outcome.js";
import { addressOf, integerOf, type Place, partsAt, pathOf, valueIn, withPart } from "./parts.js";

export interface AuditedChain {
  readonly state: State;
  readonly block: Block;
  readonly validator: Validator;
  /** The keys that the solver signs with. */
  readonly keys: readonly KeyPair[];
  /** Accounts that are the solver's own, with all that lies below them. */
  readonly own: readonly string[];
}

/** What a tree of the honest transaction gives up, and what it asks for in return. */
export interface Deal {
  readonly consent: Consent;
  readonly pays: readonly Place[];
  readonly gets: readonly Place[];
  /** Accounts whose change it asks for, and that change in no amount. */
  readonly wants: readonly string[];
}

/** The name of the accounts and the entries that the solver makes. */
export const SOLVER = "solver";

export function solversBelow(parent: string): string {
  return `${parent === ROOT ? "" : parent}/${SOLVER}`;
}

const OPEN = encodeTree(all());

export class Study {
  readonly protocol: Protocol;
  readonly honest: Outcome;
  readonly assets: Assets;
  readonly deals: readonly Deal[];
  /** For each honest intent, its signers other than the solver: in hex, by the calldata key of their signature. */
  readonly signers: readonly ReadonlyMap<string, string>[];
  /** For each honest intent, the rest of its calldata. */
  readonly witnesses: readonly Intent["calldata"][];
  /** A limit from a dry run leaves no room for one more proposal, so this one is higher, unless a fee forbids that. */
  readonly gasLimit: number;
  /** Whether the honest transaction is rejected once its signatures are taken off. */
  readonly needsSignature: boolean;
  private readonly indices: Map<Uint8Array, number>;

  constructor(
    readonly setting: AuditedChain,
    readonly run: Run,
  ) {
    const { intents } = run.transaction;
    this.protocol = protocolOf(setting.state);
    this.signers = intents.map((intent) => this.signersOf(intent));
    this.indices = new Map(intents.map(({ salt }, i) => [salt, i]));
    this.honest = new Outcome([run], this.identify);
    this.assets = new Assets(this.honest.deltas);
    const movedAt = new Map<string, [Place, bigint][]>();
    for (const [place, delta] of this.honest.deltas) {
      if (delta === 0n || this.isSolvers(place)) continue;
      if (!movedAt.get(addressOf(place))?.push([place, delta])) movedAt.set(addressOf(place), [[place, delta]]);
    }
    this.deals = this.honest.consents.map((consent) => this.dealOf(consent, movedAt));
    this.witnesses = intents.map(
      ({ calldata }, i) => new Map([...calldata].filter(([key]) => !this.signers[i].has(key))),
    );
    const unsigned = intents.map((intent, i) => ({ ...intent, calldata: this.witnesses[i] }));
    const { gasLimit } = run.transaction;
    const ample = Math.max(gasLimit, 2 * run.explanation.receipt.gasUsed + 5_000_000);
    const roomy = Math.min(ample, this.protocol.transactionLimits.transactionGas);
    this.gasLimit = this.accepts({ ...run.transaction, gasLimit: roomy }) ? roomy : gasLimit;
    this.needsSignature = !this.accepts({ ...run.transaction, intents: unsigned });
  }

  /** A copy of an intent with other calldata shares its salt. */
  readonly identify: Identify = ({ salt, calldata }) => {
    const index = this.indices.get(salt) ?? -1;
    return { index, signed: index >= 0 && [...this.signers[index].keys()].some((key) => calldata.has(key)) };
  };

  explain(transaction: Transaction, before: State = this.setting.state, bytes?: Uint8Array): Run {
    const { validator, block } = this.setting;
    return { before, transaction, explanation: validator.explain(bytes ?? transaction, before, block) };
  }

  accepts(transaction: Transaction, state: State = this.setting.state): boolean {
    return this.setting.validator.validate(transaction, state, this.setting.block).accepted;
  }

  account(address: string): Account | undefined {
    return readAccount(this.setting.state, address);
  }

  guard(address: string): Tree | undefined {
    const account = this.account(address);
    return account && readGuard(address, account.predicates, this.protocol);
  }

  /** The integer at a place before the honest transaction. */
  held(place: Place): bigint {
    const address = addressOf(place);
    return integerOf(partsAt(address, this.account(address)?.state).get(place)) ?? 0n;
  }

  /** Whether the account's own guard is `all()`. */
  isOpen(address: string): boolean {
    const account = this.account(address);
    return account !== undefined && equalBytes(account.predicates, OPEN);
  }

  /** Whether the solver was said to own it, or made it. */
  isSolvers(place: Place): boolean {
    const address = addressOf(place);
    if (this.setting.own.some((own) => isAtOrBelow(address, own))) return true;
    return !this.account(address) && !this.honest.accounts.has(address);
  }

  /** Whether, in a state that a first step left, the address is free again or holds an account that the solver made. */
  isSquatted(address: string, state: State): boolean {
    const change = this.honest.accounts.get(address);
    const found = readAccount(state, address);
    if (!change || (change.before && change.after)) return false;
    return change.before
      ? !found
      : found !== undefined && !equalBytes(found.predicates, (change.after as Account).predicates);
  }

  /** The checks of the honest transaction that name a place. */
  checksOn(place: Place): Check[] {
    return this.honest.consents.flatMap(({ checks }) => checks.filter((check) => check.names(place)));
  }

  /** Whether a place is on the other side of the exchange that pays from `payer`. */
  isCounterparty(place: Place, payer: Place): boolean {
    return !this.deals.some(({ pays, gets }) => pays.includes(payer) && [...pays, ...gets].includes(place));
  }

  /** Whether a stranger may add to an amount. */
  takesGifts(place: Place): boolean {
    const address = addressOf(place);
    const account = this.account(address);
    if (!account) return false;
    const state = withPart(valueIn(account.state), pathOf(place), this.held(place) + 1n);
    return this.accepts({ intents: [], proposals: [replaceState(address, state)], gasLimit: this.gasLimit });
  }

  /** Whether the honest transaction changes an account directly below this one. */
  changesBelow(address: string): boolean {
    return [...this.honest.accounts.keys()].some((changed) => parentOf(changed) === address);
  }

  /** Whether an account's address, guard or state holds the key of someone who signed for it. */
  namesItsSigner(address: string): boolean {
    const { state, predicates } = this.account(address) as Account;
    const text = `${address} ${toHex(predicates)} ${toHex(state)}`;
    const keys = this.honest.authorizing(address).flatMap(({ owner }) => [...this.signers[owner as number].values()]);
    return keys.some((key) => text.includes(key));
  }

  private signersOf({ calldata }: Intent): Map<string, string> {
    const solvers = this.setting.keys.map(({ publicKey }) => toHex(publicKey));
    const signers = [...calldata.keys()].flatMap((name): [string, string][] => {
      const scheme = schemeOf(name, this.protocol);
      const key = scheme && keyIn(name, scheme);
      return scheme && key ? [[name, toHex(signerOf(scheme, key))]] : [];
    });
    return new Map(signers.filter(([, signer]) => !solvers.includes(signer)));
  }

  private dealOf(consent: Consent, movedAt: ReadonlyMap<string, [Place, bigint][]>): Deal {
    const { honest, assets } = this;
    const { owner, signed, checks } = consent;
    // Nobody stands behind an intent with no signature.
    if (typeof owner === "number" && !signed) return { consent, pays: [], gets: [], wants: [] };
    const names = (place: Place): boolean => checks.some((check) => check.names(place));
    const governs = (place: Place): boolean =>
      names(place) || addressOf(place) === owner || signed?.authorizes.includes(addressOf(place)) === true;
    // A field that rises and is no balance records something, such as a bid, which its guard may want payment for.
    const isCredit = (place: Place): boolean => isAbove(owner, place) && !assets.isBalance(place);
    const named = new Set(checks.flatMap(({ proposals }) => proposals.map(addressOf)));
    const concerned = [...new Set([...named, ...(signed?.authorizes ?? []), String(owner)])].sort();
    const moved = concerned.flatMap((address) => movedAt.get(address) ?? []);
    // A supply is a debt: its token gives something up when it rises, and gets something when it falls.
    const gives = (place: Place, delta: bigint): boolean =>
      assets.isSupply(place) ? delta > 0n : delta < 0n || isCredit(place);
    const pays = moved.filter(([place, delta]) => gives(place, delta) && governs(place));
    const gets = moved.filter(([place, delta]) => !gives(place, delta) && names(place));
    const wants = [...named].filter(
      (address) =>
        address !== owner && honest.accounts.has(address) && !this.isSolvers(address) && !movedAt.has(address),
    );
    return { consent, pays: pays.map(([place]) => place), gets: gets.map(([place]) => place), wants };
  }
}
