import { sha256 } from "#platform";
import { checkAddress } from "../../host/address.js";
import { type KeyPair, keyPair } from "../../host/keys.js";
import { checkOptions } from "../../host/options.js";
import type { State, Write } from "../../host/state.js";
import { type Block, Validator } from "../../host/validator.js";
import { encode } from "../../host/value/encode.js";
import { checkNatural } from "../../host/wire/intent.js";
import { decodeTransaction, encodeTransaction, type Transaction } from "../../host/wire/transaction.js";
import { toHex } from "../../runtime/bytes.js";
import { palette } from "../text/palette.js";
import { AuditError } from "./error.js";
import { fundsFor, withFunds } from "./funds.js";
import { allowing, bySeverity, type Harm, keyOf, type Note } from "./harm.js";
import { pins, rivals } from "./probes.js";
import { type Finding, type Report, reportText } from "./report.js";
import { Search } from "./search.js";
import { shrink } from "./shrink.js";
import { type AuditedChain, Study } from "./study.js";

export interface AuditOptions {
  /** That of the transaction's first intent, unless given. */
  readonly chainId?: string;
  /** The block that every transaction is judged in: height 1 and the present time, unless given. */
  readonly block?: Block;
  /** What is intended, and so no finding: `"/address"` or `"kind:/address"`, for that account and those below it. */
  readonly allow?: readonly string[];
  /** What the solver has: accounts whose losses are its own affair, and keys that it signs with. */
  readonly solver?: { readonly accounts?: readonly string[]; readonly keys?: readonly KeyPair[] };
  /** Whether a theft is a finding when it takes money that the state does not give the solver. If not, it is a note. */
  readonly funded?: boolean;
  /** 1 unless given. */
  readonly seed?: number;
  /** The search ends after this many transactions: 100,000 unless given. */
  readonly tries?: number;
  /** Or within this time: 9 unless given. */
  readonly seconds?: number;
  /** Called about ten times a second. */
  readonly onProgress?: (progress: Progress) => void;
}

export interface Progress {
  readonly tried: number;
  /** Whether any of them did harm. */
  readonly harmful: boolean;
}

export const AUDIT_OPTIONS: readonly string[] = ["allow", "solver", "funded", "seed", "tries", "seconds", "onProgress"];

const MOST_FINDINGS = 20;
/** The share of the time by which each phase ends. Shrinking has the rest. */
const [PROBES_END, SEARCH_ENDS] = [0.25, 0.9];
/** The share of the tries in which the solver has money. */
const FUNDED_SHARE = 1 / 3;

/**
 * Plays a solver who holds a transaction's intents and none of their keys, and looks for an accepted transaction that
 * leaves someone worse off. It changes no state. It throws an `AuditError` if the honest transaction is rejected, or
 * if the time runs out before it has tried any other.
 *
 * @example
 * const report = audit(state, transaction({ intents, proposals }), { block: { height: 1, time: new Date() } });
 * if (report.findings.length > 0) console.log(report.text);
 */
export function audit(state: State, honest: Transaction | Uint8Array, options: AuditOptions = {}): Report {
  const started = performance.now();
  checkOptions("audit", options, ["chainId", "block", ...AUDIT_OPTIONS]);
  const { seed = 1, tries = 100_000, seconds = 9, funded = false, onProgress } = options;
  checkNatural(seed, "a seed");
  if (checkNatural(tries, "tries") === 0) throw new RangeError("tries must be at least 1");
  if (typeof seconds !== "number" || !(seconds > 0)) throw new TypeError(`seconds must be above 0, not ${seconds}`);
  const isAllowed = allowing(options.allow ?? []);
  const isPast = (share: number) => (): boolean => performance.now() - started > share * 1000 * seconds;

  const study = studyOf(state, honest, options);
  const funds = fundsFor(study);
  const fundedTries = funds.length > 0 ? Math.floor(tries * FUNDED_SHARE) : 0;
  const timeIsUp = isPast(SEARCH_ENDS);
  const poor = new Search(study, seed, tries - fundedTries, timeIsUp);
  const rich = fundedTries > 0 ? new Search(withMoney(study, funds), seed, fundedTries, timeIsUp) : undefined;
  const searches = rich ? [poor, rich] : [poor];
  const total = (count: "tried" | "accepted"): number => searches.reduce((sum, search) => sum + search[count], 0);
  const harmsOf = (search: Search | undefined): Harm[] =>
    bySeverity([...(search?.found.values() ?? [])].map(({ harm }) => harm).filter((harm) => !isAllowed(harm)));

  const doubles = until(rivals(study, poor.honest()), isPast(PROBES_END)).filter((harm) => !isAllowed(harm));
  const pinned = until(pins(study, poor.honest()), isPast(PROBES_END));
  for (let shown = started; searches.some(({ done }) => !done) && !timeIsUp(); ) {
    for (const search of [poor, ...searches]) if (!search.done) search.step();
    if (!onProgress || performance.now() - shown < 100) continue;
    shown = performance.now();
    onProgress({ tried: total("tried"), harmful: doubles.length + harmsOf(poor).length > 0 });
  }

  if (total("tried") === 0 && doubles.length === 0) {
    throw new AuditError("no-time", "the time ran out before the audit could try a transaction: give it more seconds");
  }

  const thefts = (search: Search, harms: readonly Harm[]): Finding[] =>
    harms.slice(0, MOST_FINDINGS).map((harm) => ({ ...shrink(search, harm, isPast(1)), funds: [] }));
  const plain = [...thefts(poor, harmsOf(poor)), ...doubles.map((double) => ({ ...double, funds: [] }))];
  const further = harmsOf(rich).filter((harm) => !plain.some((known) => keyOf(known) === keyOf(harm)));
  const costly = (rich ? thefts(rich, further) : []).map((theft) => ({ ...theft, funds: fundsIn(theft, funds) }));
  const all = distinctFindings(bySeverity([...plain, ...costly]));
  const findings = all.filter((finding) => funded || finding.funds.length === 0).slice(0, MOST_FINDINGS);
  const risks = funded ? [] : all.filter((finding) => finding.funds.length > 0).map(riskOf);
  const notes = [...risks, ...poor.notes.values(), ...pinned].map(({ address, message }) => ({ address, message }));
  const timedOut = searches.some(({ done }) => !done);
  const report = { findings, notes, tried: total("tried"), accepted: total("accepted"), seed, timedOut };
  return { ...report, text: reportText(report, palette(false)) };
}

function studyOf(state: State, honest: Transaction | Uint8Array, options: AuditOptions): Study {
  const { block = { height: 1, time: new Date() }, solver = {} } = options;
  checkOptions("the solver", solver, ["accounts", "keys"]);
  if (solver.keys?.some((key) => key?.seed?.length !== 32)) {
    throw new TypeError("the solver's keys must be key pairs, as made by keyPair()");
  }
  if (!(honest instanceof Uint8Array || Array.isArray(honest?.intents))) {
    throw new TypeError("audit takes a state, and then a transaction or its encoding as a Uint8Array");
  }
  // Decoding gives each intent a salt of its own, by which the study knows it.
  const transaction = decodeTransaction(honest instanceof Uint8Array ? honest : encodeTransaction(honest));
  const validator = new Validator({ chainId: options.chainId ?? transaction.intents[0]?.chainId ?? "", workers: 0 });
  const keys = [keyPair(sha256(encode("proviso/audit/solver"))), ...(solver.keys ?? [])];
  return studyIn({ state, block, validator, keys, own: (solver.accounts ?? []).map(checkAddress) }, transaction);
}

function studyIn(setting: AuditedChain, transaction: Transaction): Study {
  const explanation = setting.validator.explain(transaction, setting.state, setting.block);
  const { accepted, code, message } = explanation.receipt;
  if (accepted) return new Study(setting, { before: setting.state, transaction, explanation });
  throw new AuditError(
    "not-accepted",
    `an audit starts from an accepted transaction, and this one is ${code}: ${message}`,
  );
}

function withMoney({ setting, run }: Study, funds: readonly Write[]): Study {
  const own = [...setting.own, ...funds.map(({ address }) => address)];
  return studyIn({ ...setting, state: withFunds(setting.state, funds), own }, run.transaction);
}

function fundsIn({ transactions }: Finding, funds: readonly Write[]): Write[] {
  const changed = transactions.flatMap(({ proposals }) => proposals.map(({ address }) => address));
  return funds.filter(({ address }) => changed.includes(address));
}

function riskOf({ address, message, remedy }: Finding): Note {
  return { address, message: `If the solver had a balance of its own: ${message} ${remedy}` };
}

function until<T>(items: Iterable<T | undefined>, isLate: () => boolean): T[] {
  const kept: T[] = [];
  for (const item of items) {
    if (item) kept.push(item);
    if (isLate()) break;
  }
  return kept;
}

/** One transaction may do several kinds of harm. It is listed once, for the worst. */
function distinctFindings(findings: readonly Finding[]): Finding[] {
  const seen = new Set<string>();
  const isNew = (key: string): boolean => seen.size < seen.add(key).size;
  const identity = ({ transactions }: Finding): string =>
    transactions.map((each) => toHex(sha256(encodeTransaction(each)))).join();
  return findings.filter((finding) => isNew(keyOf(finding)) && isNew(identity(finding)));
}
