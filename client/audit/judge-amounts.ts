/* Harm in amounts: who loses more, who gets less, and what comes from nowhere. */
import { ROOT } from "../../host/address.js";
import { isAbove, isInMap } from "./assets.js";
import { demandOn, gainBound, isCapped, lossBound } from "./checks.js";
import type { Verdicts } from "./harm.js";
import type { Consent, Outcome } from "./outcome.js";
import { addressOf, containerOf, type Place, pathOf, placeName, size, valueName } from "./parts.js";
import type { Scope } from "./scope.js";
import type { Deal, Study } from "./study.js";

const least = (a: bigint, b: bigint): bigint => (a < b ? a : b);
const total = (amounts: readonly bigint[]): bigint => amounts.reduce((sum, amount) => sum + amount, 0n);

/** A place as the param that names its proposal. */
export function paramText(place: Place): string {
  return pathOf(place).reduce<string>(
    (base, key) => `field(${base}, ${valueName(key)})`,
    `proposal("${addressOf(place)}")`,
  );
}

export function treeName({ owner }: Consent): string {
  return typeof owner === "string" ? `the guard of ${owner}` : `intent ${owner}`;
}

export function judgeAmounts(study: Study, scope: Scope, outcome: Outcome, verdicts: Verdicts): void {
  const judge = new Judge(study, outcome, verdicts);
  for (const [place, delta] of outcome.deltas) {
    const address = addressOf(place);
    if (study.isSolvers(place) || scope.isUnguarded(address) || !outcome.before.get(address)) continue;
    if (study.isSquatted(address, outcome.before)) continue;
    if (!study.assets.isBalance(place) && !study.honest.deltas.has(place)) continue;
    if (delta < 0n) judge.loss(place);
    else if (delta > 0n) judge.rise(place);
  }
  for (const deal of study.deals) judge.deal(deal);
  judge.claims();
  judge.supplies();
}

/** Whether an account that the honest transaction left alone gets, or hands on, what its own guard asks for its money. */
export function isPaidFor(study: Study, outcome: Outcome, address: string): boolean {
  const lost = outcome.loss(address);
  const guard = outcome.consents.find(({ owner }) => owner === address);
  if (!guard || lost === 0n || study.honest.accounts.has(address)) return false;
  const asked = [...outcome.deltas.keys()].filter(
    (place) => outcome.gain(place) > 0n && !study.isSolvers(place) && guard.checks.some((check) => check.names(place)),
  );
  const inKind = asked.filter((place) => study.assets.of(place) === study.assets.of(address));
  return inKind.length < asked.length || total(inKind.map((place) => outcome.gain(place))) >= lost;
}

class Judge {
  private readonly honest: Outcome;
  private readonly ran: Map<Consent["owner"], Consent>;
  /** With an intent left out, an amount that differs is no slack. */
  private readonly whole: boolean;
  /** A guard may count what the first of two steps paid it, so its exchanges are judged on both steps together. */
  private readonly isSecond: boolean;

  constructor(
    private readonly study: Study,
    private readonly outcome: Outcome,
    private readonly verdicts: Verdicts,
  ) {
    this.honest = study.honest;
    this.ran = new Map(outcome.consents.toReversed().map((consent) => [consent.owner, consent]));
    this.isSecond = outcome.before !== study.setting.state;
    this.whole = this.honest.consents.every((consent) => !consent.signed || this.present(consent));
  }

  loss(place: Place): void {
    const { study, honest, outcome, verdicts } = this;
    const address = addressOf(place);
    const [lost, meant] = [outcome.loss(place), honest.loss(place)];
    const signed = outcome.authorizing(address);
    const wasSigned = honest.authorizing(address).length > 0;
    const deals = study.deals.filter(({ pays, consent }) => pays.includes(place) && this.present(consent));
    const name = placeName(place);
    const unsigned = (): void => {
      const remedy = `Demand std.requireSignature(owner) wherever the guard of ${address} lets it fall.`;
      verdicts.harm("unsigned", address, `${name} loses ${lost} with no signature.`, remedy);
    };

    // An account that is closed gives up whatever it holds by then.
    const isClosed = [honest, outcome].every(({ accounts }) => accounts.has(address) && !accounts.get(address)?.after);
    if (lost <= meant || isClosed) {
      const isSold = deals.some((deal) => !deal.consent.signed && (this.buys(deal) || deal.wants.length > 0));
      if (signed.length === 0 && wasSigned && (!isSold || study.namesItsSigner(address))) unsigned();
      else this.diversion(place, deals);
      return;
    }
    if (this.isBought(place) || isPaidFor(study, outcome, address)) return;
    const ownGuards = wasSigned || meant === 0n ? [] : outcome.consents.filter(({ owner }) => owner === address);
    // A branch that the honest transaction did not take must get something for what it pays.
    const binding = [...signed, ...ownGuards].filter((consent) => meant > 0n || this.namesGain(consent));
    const bounds = binding.map(({ checks }) => lossBound(checks, place, study.held(place), meant));
    if (bounds.some((bound) => bound !== undefined && lost <= bound)) {
      const message = `A solver can take ${lost} from ${name}, not ${meant}, within the bound that its owner set.`;
      if (this.whole) verdicts.note("loss", address, message, lost);
      this.diversion(place, deals);
    } else if (signed.length > 0) {
      const message = `${name} loses ${lost}, where the honest transaction takes ${meant}.`;
      const remedy = `Add std.losesAtMost(${paramText(place)}, ${meant}) to ${treeName(signed[0])}.`;
      verdicts.harm("loss", address, message, remedy);
    } else unsigned();
  }

  /** A balance that rises has had a gift. A record or a supply that rises has not. */
  rise(place: Place): void {
    const { study, outcome, honest } = this;
    const address = addressOf(place);
    const isSupply = study.assets.isSupply(place);
    if (study.assets.isBalance(place) && !isSupply) return;
    if (outcome.authorizing(address).length === 0 && honest.gain(place) > 0n && study.namesItsSigner(address)) {
      const remedy = `Demand the signature wherever the guard of ${address} lets it rise.`;
      this.verdicts.harm(
        "unsigned",
        address,
        `${placeName(place)} rises by ${outcome.gain(place)} with no signature.`,
        remedy,
      );
    }
    if (outcome.gain(place) <= honest.gain(place) || this.isAllowedRise(place)) return;
    const message = `${placeName(place)} rises by ${outcome.gain(place)}, not ${honest.gain(place)}.`;
    const remedy = `Fix the rise, as with std.uintGreaterThanBy, in a tree that every change to ${address} must meet.`;
    this.verdicts.harm(isSupply ? "supply" : "state", address, message, remedy);
  }

  /** Whether a tree that gives something up still gets what it asks for. */
  deal(deal: Deal): void {
    const { study, honest, outcome, verdicts } = this;
    const consent = this.present(deal.consent);
    if (!consent || (this.isSecond && !consent.signed)) return;
    const paying = deal.pays.filter((place) => outcome.delta(place) * honest.delta(place) > 0n);
    const acts = paying.length > 0 || (consent.signed && deal.gets.some((place) => outcome.gain(place) > 0n));
    if (!acts || (consent.signed && this.tookAnotherBranch(deal, consent))) return;
    const payment = paying.length > 0 ? this.paymentText(paying[0]) : `${treeName(consent)} is spent`;

    for (const place of deal.gets) {
      const falls = honest.delta(place) < 0n;
      const [got, meant] = [outcome, honest].map((each) => (falls ? each.loss(place) : each.gain(place)));
      const inStep = (payer: Place): boolean => got * size(honest.delta(payer)) >= meant * size(outcome.delta(payer));
      const shared = study.deals.some((other) => other.gets.includes(place) && !this.present(other.consent));
      if (got >= meant || (shared && got > 0n)) continue;
      const bound = gainBound(consent.checks, place, study.held(place), meant);
      const name = placeName(place);
      const isPart = paying.length > 0 && paying.every(inStep);
      if (isPart || (bound !== undefined && got >= bound) || (!consent.signed && got > 0n && this.isFair(deal, true))) {
        const message = `A solver can give ${name} ${got}, not ${meant}, within what ${treeName(consent)} asks for.`;
        if (this.whole && (consent.signed || !isPart)) verdicts.note("gain", addressOf(place), message, meant - got);
      } else {
        const demand = falls ? `the fall of ${name}` : this.claimText(place);
        const remedy = `Demand ${demand} in ${treeName(consent)}, on every branch that pays.`;
        const message = `${name} ${falls ? "falls by" : "gets"} ${got}, not ${meant}, while ${payment}.`;
        verdicts.harm("shortfall", addressOf(place), message, remedy);
      }
    }
    for (const address of deal.wants.filter((wanted) => !outcome.accounts.has(wanted))) {
      const remedy = `Demand the change to ${address} in ${treeName(consent)}, on every branch that pays.`;
      verdicts.harm("shortfall", address, `${address} does not change, while ${payment}.`, remedy);
    }
  }

  /** Whether several trees are content with one payment. */
  claims(): void {
    const { honest, outcome } = this;
    for (const place of outcome.deltas.keys()) {
      const [asked, got] = [this.demands(outcome, place), outcome.gain(place)];
      if (asked.length < 2 || total(asked) <= got || total(this.demands(honest, place)) > honest.gain(place)) continue;
      const message = `${placeName(place)} gets ${got} for ${asked.length} claims that come to ${total(asked)}.`;
      this.verdicts.harm("double-claim", addressOf(place), message, claimRemedy(this.study, place));
    }
  }

  supplies(): void {
    const { study, outcome, verdicts } = this;
    const { assets } = study;
    const signed = outcome.consents.some((consent) => consent.signed);
    for (const [asset, flow] of assets.sums(outcome.deltas)) {
      const { gained, lost } = assets.flow(asset);
      const risen = [...outcome.deltas.keys()].filter((at) => assets.of(at) === asset && outcome.gain(at) > 0n);
      const made = flow.gained - flow.lost;
      const meant = gained > lost && (signed || !study.needsSignature) ? gained - lost : 0n;
      if (made <= meant || gained + lost === 0n || !assets.isBalance(risen[0])) continue;
      // What the honest transaction moved here is tokens' own records of their supply, which are no asset.
      const movers = [...study.honest.deltas.keys()].filter((at) => assets.of(at) === asset);
      if (!isInMap(asset) && movers.every((at) => assets.isToken(addressOf(at)))) continue;
      const token = assets.tokenOf(asset);
      if (outcome.gain(token) >= made && this.isBought(token)) continue;
      const isGuarded = token !== ROOT && !study.isOpen(token);
      if (assets.isPaid(asset) && token === ROOT && !isInMap(asset)) {
        verdicts.note("supply", token, "Nothing keeps the sum of the top-level accounts, so a balance can rise alone.");
      } else if (assets.isPaid(asset) || (lost > 0n ? isGuarded : this.isMinted(risen, isGuarded))) {
        const place = token === ROOT ? addressOf(risen[0]) : token;
        const what =
          token === ROOT ? placeName(risen[0]) : `The sum of the balances ${isInMap(asset) ? "in" : "below"} ${token}`;
        const remedy =
          signed && lost === 0n
            ? "Fix the amount in the intent, as with std.uintGreaterThanBy."
            : containerOf(risen[0]) === undefined
              ? `Add std.sumConserved("${token}") to the guard of ${token}.`
              : `Keep the sum the same in the guard of ${token}.`;
        verdicts.harm("supply", place, `${what} rises by ${made}, not ${meant}.`, remedy);
      }
    }
  }

  /** Whether amounts that rose with nothing paid for them needed a signature in the honest transaction. */
  private isMinted(risen: readonly Place[], isGuarded: boolean): boolean {
    const { study, honest } = this;
    const beyond = risen.filter((place) => !this.isAllowedRise(place));
    const signedFor = (place: Place): boolean => honest.gain(place) > 0n && !study.takesGifts(place);
    return study.needsSignature && beyond.length > 0 && (isGuarded || beyond.some(signedFor));
  }

  private isAllowedRise(place: Place): boolean {
    const { study, outcome } = this;
    const rise = outcome.gain(place);
    const signed = outcome.authorizing(addressOf(place));
    if (signed.some(({ checks }) => isCapped(checks, place, rise, study.held(place) + rise))) return true;
    return this.isBought(place);
  }

  /** Whether some guard exchanges this amount for others, and has had a fair exchange. */
  private isBought(place: Place): boolean {
    const deals = this.study.deals.filter(
      ({ consent, pays, gets }) => !consent.signed && [...pays, ...gets].includes(place),
    );
    return deals.some((deal) => this.isFair(deal));
  }

  /** For a payer whose trees ask for no money in return: whether the money still goes where it went. */
  private diversion(payer: Place, deals: readonly Deal[]): void {
    if (deals.some((deal) => this.buys(deal))) return;
    const { study, honest, outcome } = this;
    const { assets } = study;
    const payees = [...honest.deltas.keys()].filter((at) => honest.gain(at) > 0n && assets.isBalance(at));
    const alike = payees.filter((place) => assets.of(place) === assets.of(payer));
    const others = (alike.length > 0 ? alike : payees).filter((place) => !study.isSolvers(place));
    // If the payer gets something else, and the seller claims the price, what is left over is the solver's.
    const isPrice = (deal: Deal): boolean =>
      deal.consent.signed !== undefined || deal.pays.length + deal.wants.length > 0;
    const isClaimed = study.deals.some((deal) => isPrice(deal) && others.some((place) => deal.gets.includes(place)));
    if (isClaimed && deals.some(asksReturn)) return;
    const paid = least(outcome.loss(payer), honest.loss(payer));
    const due = total(others.map((place) => honest.gain(place)));
    const arrived = total(others.map((place) => least(outcome.gain(place), honest.gain(place))));
    const [tree] = outcome.authorizing(addressOf(payer));
    const where = tree ? treeName(tree) : `the guard of ${addressOf(payer)}`;
    const short = others.find((place) => outcome.gain(place) < honest.gain(place));
    const isShort = alike.length > 0 ? arrived < least(paid, due) : arrived * honest.loss(payer) < due * paid;
    if (short && isShort) {
      const amounts = `${outcome.gain(short)}, not ${honest.gain(short)}`;
      const message = `${placeName(short)} gets ${amounts}, while ${this.paymentText(payer)}.`;
      this.verdicts.harm("shortfall", addressOf(short), message, `Add ${this.claimText(short)} to ${where}.`);
    }
  }

  /**
   * Whether a guard that exchanges one thing for another gets at least half the honest price. Its own formula is a black
   * box, and may give any other amount another price. A guard that only hands money on gets no price.
   */
  private isFair(deal: Deal, toEach = false): boolean {
    const { study, honest, outcome } = this;
    const { pays, gets } = deal;
    if (!this.present(deal.consent) || pays.length === 0 || !this.buys(deal)) return false;
    const share = (place: Place): number => Number(outcome.delta(place)) / Number(honest.delta(place));
    const [given, got] = [pays.map(share), gets.map(share)];
    const isOther = (payer: Place, payee: Place): boolean => {
      const { gained, lost } = study.assets.flow(study.assets.of(payer));
      return gained !== lost || study.assets.of(payer) !== study.assets.of(payee);
    };
    if (!pays.some((payer) => gets.some((payee) => isOther(payer, payee)))) return false;
    if (this.isSecond) return true;
    if (toEach) return 2 * Math.min(...got) >= Math.max(...given);
    // Any amount may go either way, as when a pool is traded with in the other direction.
    const terms = [...got.map((part) => part / got.length), ...given.map((part) => -part / given.length)];
    return terms.reduce((sum, term) => sum + (term > 0 ? 2 * term : term), 0) >= 0;
  }

  /** Whether it asks for money, and not only for a record of something. */
  private buys({ gets }: Deal): boolean {
    return gets.some((place) => this.study.assets.isBalance(place));
  }

  private namesGain({ checks }: Consent): boolean {
    return [...this.outcome.deltas].some(([place, delta]) => delta > 0n && checks.some((check) => check.names(place)));
  }

  /** Whether a signer's tree names a gain elsewhere in place of the honest one. */
  private tookAnotherBranch(deal: Deal, { checks }: Consent): boolean {
    const others = [...this.outcome.deltas.keys()].filter((place) => !deal.gets.includes(place));
    return others.some((place) => demandOn(checks, place) > 0n);
  }

  private demands({ consents }: Outcome, place: Place): bigint[] {
    const claimants = consents.filter(({ owner, signed }) =>
      typeof owner === "string" ? !isAbove(owner, place) : signed,
    );
    return claimants.map(({ checks }) => demandOn(checks, place)).filter((amount) => amount > 0n);
  }

  /** The same tree in this outcome, if it ran. */
  private present({ owner }: Consent): Consent | undefined {
    return this.ran.get(owner);
  }

  private paymentText(payer: Place): string {
    const delta = this.outcome.delta(payer);
    return `${placeName(payer)} ${delta < 0n ? "pays" : "rises by"} ${size(delta)}`;
  }

  private claimText(place: Place): string {
    const claim = this.study.protocol.edits > 0 ? "receives" : "gainsAtLeast";
    return `std.${claim}(${paramText(place)}, ${this.honest.gain(place)})`;
  }
}

export function claimRemedy({ protocol }: Study, place: Place): string {
  const exclusive = `std.exclusive(proposal("${addressOf(place)}"))`;
  return protocol.edits > 0 ? `Claim it with std.receives, or add ${exclusive}.` : `Add ${exclusive} to each claim.`;
}

function asksReturn({ gets, wants }: Deal): boolean {
  return gets.length + wants.length > 0;
}
