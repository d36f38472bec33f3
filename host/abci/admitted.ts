/*
 * The transactions that the mempool accepted, each with its receipt and all that the receipt rests on.
 *
 * Validation is a function of a transaction's bytes, the protocol, the accounts that it reads, and the block's height and
 * time. The height decides only whether an intent is in date, unless a tree is given it. So where no tree saw the clock,
 * every intent is still in date and every account that was read has the same bytes, the receipt is the same too, and a
 * recheck or a block takes it from here. Which transactions are here differs from node to node, and changes no result.
 */
import { hash } from "node:crypto";
import type { Protocol } from "../../runtime/protocol.js";
import type { Account, State } from "../state.js";
import { sameAccount } from "../state.js";
import type { Candidate } from "../validate/decode.js";
import type { Receipt } from "../validate/receipt.js";

/** For each of the two block intervals that are kept. It holds about 20,000 transfers. */
const INTERVAL_BYTES = 64 << 20;
/** What an entry, an account and a read take beside their bytes. */
const [ENTRY_BYTES, ACCOUNT_BYTES, READ_BYTES] = [500, 400, 50];

/** A state that notes what is read from it. */
export class Reads implements State {
  readonly addresses: string[] = [];
  readonly accounts: (Account | undefined)[] = [];

  constructor(private readonly base: State) {}

  get(address: string): Account | undefined {
    const account = this.base.get(address);
    this.addresses.push(address);
    this.accounts.push(account);
    return account;
  }
}

/** All that a receipt rests on, beside the transaction and the protocol. */
export interface Grounds extends Pick<Reads, "addresses" | "accounts"> {
  /** The heights at which the same accounts give the same receipt: none if a tree saw the clock. */
  readonly firstHeight: number;
  readonly lastHeight: number;
}

export interface Admission {
  readonly protocol: Protocol;
  readonly gasLimit: number;
  readonly receipt: Receipt;
  readonly grounds: Grounds;
}

export function groundsOf({ transaction }: Candidate, reads: Reads, height: number, sawClock: boolean): Grounds {
  let lastHeight = sawClock ? 0 : Number.MAX_SAFE_INTEGER;
  for (const { expiry } of transaction.intents) lastHeight = Math.min(lastHeight, expiry);
  return { addresses: reads.addresses, accounts: reads.accounts, firstHeight: height, lastHeight };
}

export function holds(
  { addresses, accounts, firstHeight, lastHeight }: Grounds,
  state: State,
  height: number,
): boolean {
  if (height < firstHeight || height > lastHeight) return false;
  for (let i = 0; i < addresses.length; i++) if (!sameAccount(accounts[i], state.get(addresses[i]))) return false;
  return true;
}

export class Admitted {
  /** By the hash of the transaction: those checked since the last commit, and in the interval before. */
  private latest = new Map<string, Admission>();
  private earlier = new Map<string, Admission>();
  /** The accounts that `latest` keeps alive. Most transactions read the same large modules, which count once. */
  private held = new Set<Account>();
  private bytes = 0;

  find(transaction: Uint8Array, protocol: Protocol): Admission | undefined {
    if (this.latest.size + this.earlier.size === 0) return undefined;
    const key = keyOf(transaction);
    const found = this.latest.get(key) ?? this.earlier.get(key);
    return found?.protocol === protocol ? found : undefined;
  }

  /** Keeps it until the second commit from now, if there is room. */
  keep(transaction: Uint8Array, admission: Admission): void {
    if (this.bytes > INTERVAL_BYTES) return;
    this.bytes += ENTRY_BYTES;
    for (const address of admission.grounds.addresses) this.bytes += READ_BYTES + address.length;
    for (const account of admission.grounds.accounts) this.hold(account);
    for (const { account } of admission.receipt.diff) this.hold(account);
    this.latest.set(keyOf(transaction), admission);
  }

  committed(): void {
    [this.earlier, this.latest, this.held, this.bytes] = [this.latest, new Map(), new Set(), 0];
  }

  private hold(account: Account | undefined): void {
    if (account === undefined || this.held.has(account)) return;
    this.held.add(account);
    this.bytes += ACCOUNT_BYTES + account.state.length + account.predicates.length;
  }
}

function keyOf(transaction: Uint8Array): string {
  return hash("sha256", transaction, "binary");
}
