import { sha256 } from "#platform";
import { checkAddress, isAddress, isAtOrBelow } from "../../host/address.js";
import { type KeyPair, keyPair } from "../../host/keys.js";
import { checkOptions } from "../../host/options.js";
import type { State } from "../../host/state.js";
import { type Block, Validator } from "../../host/validator.js";
import { encode } from "../../host/value/encode.js";
import { checkNatural } from "../../host/wire/intent.js";
import { decodeTransaction, encodeTransaction, type Transaction } from "../../host/wire/transaction.js";
import { toHex } from "../../runtime/bytes.js";
import { quote } from "../../runtime/printable.js";
import { palette } from "../text/palette.js";
import { FINDING_KINDS, type FindingKind, type Harm, keyOf } from "./harm.js";
import { pins, twins } from "./probes.js";
import { type Finding, type Report, reportText } from "./report.js";
import { Scope } from "./scope.js";
import { Search } from "./search.js";
import { shrink } from "./shrink.js";
import { Study } from "./study.js";

export interface AuditOptions {
  /** That of the transaction's first intent, unless given. */
  readonly chainId?: string;
  /** The block that every transaction is judged in: height 1 and the present time, unless given. */
  readonly block?: Block;
  /** What is intended, and so no finding: `"/address"` or `"kind:/address"`, for that account and those below it. */
  readonly allow?: readonly string[];
  /** What the solver has: accounts whose losses are its own affair, and keys that it signs with. */
  readonly solver?: { readonly accounts?: readonly string[]; readonly keys?: readonly KeyPair[] };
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
  readonly findings: number;
}

export const AUDIT_OPTIONS: readonly string[] = ["allow", "solver", "seed", "tries", "seconds", "onProgress"];

/** The honest transaction is rejected, so there is nothing to compare others with. */
export class NotAcceptedError extends RangeError {}

const MOST_FINDINGS = 20;
/** After this many drafts in a row that were all tried before, there is little left to try. */
const MOST_REPEATS = 2000;
/** The rest of the time is for shrinking. */
const SEARCH_SHARE = 0.9;

/**
 * Plays a solver who holds a transaction's intents and none of their keys, and looks for an accepted transaction that
 * leaves someone worse off. It changes no state, and throws if the honest transaction is rejected.
 *
 * @example
 * const report = audit(state, transaction({ intents, proposals }), { block: { height: 1, time: new Date() } });
 * if (report.findings.length > 0) console.log(report.text);
 */
export function audit(state: State, honest: Transaction | Uint8Array, options: AuditOptions = {}): Report {
  const started = performance.now();
  checkOptions("audit", options, ["chainId", "block", ...AUDIT_OPTIONS]);
  const { seed = 1, tries = 100_000, seconds = 9, onProgress } = options;
  checkNatural(seed, "a seed");
  checkNatural(tries, "tries");
  if (typeof seconds !== "number" || !(seconds > 0)) throw new TypeError(`seconds must be above 0, not ${seconds}`);
  const isAllowed = allowing(options.allow ?? []);
  const spent = (): number => (performance.now() - started) / (1000 * seconds);

  const study = studyOf(state, honest, options);
  const search = new Search(study, new Scope(study), seed);
  const harms = (): Harm[] => [...search.found.values()].map(({ harm }) => harm).filter((harm) => !isAllowed(harm));
  const probed = [...until(twins(study, search.honest()), () => spent() > 0.2)];
  const pinned = [...until(pins(study, search.honest()), () => spent() > 0.3)];
  let timedOut = false;
  for (let shown = started; search.tried < tries && search.repeats < MOST_REPEATS && !timedOut; ) {
    search.step(tries);
    timedOut = spent() > SEARCH_SHARE;
    if (!onProgress || performance.now() - shown < 100) continue;
    shown = performance.now();
    onProgress({ tried: search.tried, findings: harms().length });
  }

  const shrunk = bySeverity(harms())
    .slice(0, 2 * MOST_FINDINGS)
    .map((harm) => shrink(study, search, harm, () => spent() > 1));
  const findings = distinctFindings(
    bySeverity([...shrunk, ...probed.filter((found) => found && !isAllowed(found))] as Finding[]),
  );
  const notes = [...search.notes.values(), ...pinned].flatMap((note) =>
    note ? { address: note.address, message: note.message } : [],
  );
  const report = { findings, notes, tried: search.tried, accepted: search.accepted, seed, timedOut };
  return { ...report, text: reportText(report, palette(false)) };
}

function studyOf(state: State, honest: Transaction | Uint8Array, options: AuditOptions): Study {
  const { block = { height: 1, time: new Date() }, solver = {} } = options;
  checkOptions("the solver", solver, ["accounts", "keys"]);
  if (solver.keys?.some((key) => key?.seed?.length !== 32)) {
    throw new TypeError("the solver's keys must be key pairs, as made by keyPair()");
  }
  // Decoding gives each intent a salt of its own, by which the study knows it.
  const transaction = decodeTransaction(honest instanceof Uint8Array ? honest : encodeTransaction(honest));
  const validator = new Validator({ chainId: options.chainId ?? transaction.intents[0]?.chainId ?? "", workers: 0 });
  const explanation = validator.explain(transaction, state, block);
  const { accepted, code, message } = explanation.receipt;
  if (!accepted)
    throw new NotAcceptedError(`an audit starts from an accepted transaction, and this one is ${code}: ${message}`);
  const keys = [keyPair(sha256(encode("proviso/audit/solver"))), ...(solver.keys ?? [])];
  const own = (solver.accounts ?? []).map(checkAddress);
  return new Study({ state, block, validator, keys, own }, { before: state, transaction, explanation });
}

/** Reads one entry of `allow`. */
export function allowance(entry: string): { kind: FindingKind | undefined; address: string } {
  const [, kind, address] = /^(?:([^:]*):)?(.*)$/s.exec(entry) as string[];
  if (isAddress(address) && (kind === undefined || FINDING_KINDS.includes(kind as FindingKind))) {
    return { kind: kind as FindingKind | undefined, address };
  }
  const form = `write an address, or a kind and an address such as "state:/book". The kinds are ${FINDING_KINDS.join(", ")}`;
  throw new TypeError(`cannot allow ${quote(String(entry))}: ${form}`);
}

function allowing(entries: readonly string[]): (harm: Harm) => boolean {
  if (!Array.isArray(entries)) throw new TypeError('allow takes an array, such as ["state:/book"]');
  const allowed = entries.map(allowance);
  return (harm) =>
    allowed.some(({ kind = harm.kind, address }) => kind === harm.kind && isAtOrBelow(harm.address, address));
}

function* until<T>(items: Iterable<T>, isLate: () => boolean): Generator<T> {
  for (const item of items) {
    yield item;
    if (isLate()) return;
  }
}

function bySeverity<T extends Harm>(harms: readonly T[]): T[] {
  const rank = ({ kind }: Harm): number => FINDING_KINDS.indexOf(kind);
  return harms.toSorted((a, b) => rank(a) - rank(b) || (a.address < b.address ? -1 : a.address > b.address ? 1 : 0));
}

/** One transaction may do several kinds of harm. It is listed once, for the worst. */
function distinctFindings(findings: readonly Finding[]): Finding[] {
  const seen = new Set<string>();
  const isNew = (key: string): boolean => seen.size < seen.add(key).size;
  const identity = ({ transactions }: Finding): string =>
    transactions.map((each) => toHex(sha256(encodeTransaction(each)))).join();
  return findings.filter((finding) => isNew(keyOf(finding)) && isNew(identity(finding))).slice(0, MOST_FINDINGS);
}
