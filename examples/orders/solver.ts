// Keeps a book of strangers' intents, and fills them on a chain.
import type { Intent } from "proviso";
import { type ChainAccount, type ChainReceipt, type Client, fillOrder } from "proviso/client";
import { screen } from "proviso/solver";
import { type Leg, matches } from "./matches.js";
import { ownerOf, proposalsFor, type Standing, type Swap, sideOf, standingOf, tokenOf } from "./orders.js";

const MOST_ORDERS = 2000;
/** So that one funded wallet cannot fill the book. */
const MOST_PER_WALLET = 50;

export type Answer = { readonly id: string } | { readonly refused: string };

export interface Round {
  readonly submitted: readonly { readonly legs: readonly Leg[]; readonly receipt: ChainReceipt }[];
  /** The orders that left the book unfilled, and why. */
  readonly dropped: readonly { readonly id: string; readonly reason: string }[];
}

export class Solver {
  /** By id, oldest first. */
  readonly book = new Map<string, Swap>();
  private readonly tokens: readonly string[];

  /** It serves the tokens that it has a wallet of. */
  constructor(
    private readonly client: Client,
    private readonly wallets: readonly string[],
  ) {
    this.tokens = wallets.map(tokenOf);
  }

  async take(bytes: Uint8Array): Promise<Answer> {
    const found = await screen(bytes, this.client);
    if (!found.usable) return { refused: found.message };
    const { id, signers } = found;
    const side = sideOf(found.intent);
    if (!side || !this.serves(side)) return { refused: `this solver takes swaps among ${this.tokens.join(", ")}` };
    // Anyone can add calldata to an intent, and a standing order's guard would read it. Only signatures are kept.
    const calldata = new Map([...found.intent.calldata].filter(([key]) => /^(ed25519|ethereum|passkey):/.test(key)));
    const swap = { ...side, id, signers, intent: { ...found.intent, calldata } };
    const refused = faultOf(swap, await this.client.account(side.from), await this.client.account(side.to));
    if (refused) return { refused };
    if (this.book.has(id)) return { id };
    const alike = [...this.book.values()].filter(({ from }) => from === side.from).length;
    if (alike >= MOST_PER_WALLET)
      return { refused: `the book holds ${MOST_PER_WALLET} orders of ${side.from} already` };
    if (this.book.size >= MOST_ORDERS) return { refused: `the book is full, at ${MOST_ORDERS} orders` };
    this.book.set(id, swap);
    return { id };
  }

  /** Reads the chain, drops what can no longer be filled, and submits every match among the rest. */
  async round(): Promise<Round> {
    const swaps = [...this.book.values()];
    const accounts = new Map<string, ChainAccount>();
    for (const token of this.tokens) for await (const each of this.client.list(token)) accounts.set(each.address, each);
    const dropped: { id: string; reason: string }[] = [];
    for (const swap of swaps) {
      const found = await screen(swap.intent, this.client);
      const reason = found.usable ? faultOf(swap, accounts.get(swap.from), accounts.get(swap.to)) : found.message;
      if (reason && this.book.delete(swap.id)) dropped.push({ id: swap.id, reason });
    }

    const { height } = await this.client.status();
    const isOpen = ({ order, ...side }: Standing): boolean =>
      this.serves(side) && (order.until ?? Number.POSITIVE_INFINITY) > height && !!ownerOf(accounts.get(side.to));
    const standing = [...accounts.values()].flatMap((account) => standingOf(account) ?? []).filter(isOpen);
    const balances = new Map(Array.from(accounts, ([address, account]) => [address, balanceOf(account)]));
    const found = matches(
      swaps.filter(({ id }) => this.book.has(id)),
      standing,
      balances,
    );
    return { submitted: await Promise.all(found.map((legs) => this.submit(legs))), dropped };
  }

  /** A rival solver may be first. The orders then stay, and the next round drops those that it spent. */
  private async submit(legs: readonly Leg[]): Promise<Round["submitted"][number]> {
    const terms = await this.client.terms();
    const intentOf = (leg: Leg): Intent =>
      "intent" in leg ? leg.intent : fillOrder(leg.order, { ...terms, amount: leg.gives }).intent;
    const receipt = await this.client.submit({
      intents: legs.map(intentOf),
      proposals: proposalsFor(legs, this.wallets),
    });
    for (const id of receipt.accepted ? receipt.intents : []) this.book.delete(id);
    return { legs, receipt };
  }

  private serves({ sells, buys }: { sells: string; buys: string }): boolean {
    return sells !== buys && this.tokens.includes(sells) && this.tokens.includes(buys);
  }
}

function balanceOf({ state }: ChainAccount): bigint {
  return typeof state === "bigint" || Number.isSafeInteger(state) ? BigInt(state as number | bigint) : 0n;
}

/** Why a swap's wallets would refuse it, and with it every match that held it. */
function faultOf(swap: Swap, from: ChainAccount | undefined, to: ChainAccount | undefined): string | undefined {
  const owner = ownerOf(from);
  if (!from || !owner || !ownerOf(to)) return `${swap.from} and ${swap.to} must both be wallets`;
  if (!swap.signers.some((signer) => Buffer.compare(signer, owner) === 0)) return `${swap.from}'s owner did not sign`;
  return balanceOf(from) < swap.gives ? `${swap.from} holds less than ${swap.gives}` : undefined;
}

export function summary({ submitted, dropped }: Round): string {
  const filled = submitted.filter(({ receipt }) => receipt.accepted).map(({ legs }) => legs);
  const [partial, whole] = [true, false].map((wanted) =>
    filled.filter((legs) => legs.some((leg) => "order" in leg) === wanted),
  );
  const [pairs, rings] = [2, 3].map((size) => whole.filter((legs) => legs.length === size).length);
  const lost = submitted.length - filled.length;
  return `pairs ${pairs}, rings of three ${rings}, partial fills ${partial.length}, rejected ${lost}, dropped ${dropped.length}`;
}
