import { byAddress, isAddress, isAtOrBelow } from "../../host/address.js";
import { quote } from "../../runtime/printable.js";

export const FINDING_KINDS = [
  "loss",
  "unsigned",
  "shortfall",
  "supply",
  "double-claim",
  "guard",
  "deletion",
  "state",
  "creation",
  "wasted",
] as const;

/** docs/audit.md says what each means. They are in the order that a report lists them. */
export type FindingKind = (typeof FINDING_KINDS)[number];

/** A way in which someone is worse off than after the honest transaction. */
export interface Harm {
  readonly kind: FindingKind;
  /** The account that suffers. */
  readonly address: string;
  /** Who loses what, in one sentence of printable text. */
  readonly message: string;
  /** What would prevent it. */
  readonly remedy: string;
}

/** Something that a solver can do and that the owners plainly allow. */
export interface Note {
  readonly address: string;
  readonly message: string;
}

/** What one outcome amounts to. */
export class Verdicts {
  readonly harms: Harm[] = [];
  /** Of the notes on one topic and address, a report keeps the one of the greatest size. */
  readonly notes: (Note & { readonly topic: string; readonly size: bigint })[] = [];

  harm(kind: FindingKind, address: string, message: string, remedy: string): void {
    this.harms.push({ kind, address, message, remedy });
  }

  note(topic: string, address: string, message: string, size = 0n): void {
    this.notes.push({ topic, address, message, size });
  }
}

export function keyOf({ kind, address }: Harm): string {
  return `${kind}:${address}`;
}

export function bySeverity<T extends Harm>(harms: readonly T[]): T[] {
  const rank = ({ kind }: Harm): number => FINDING_KINDS.indexOf(kind);
  return harms.toSorted((a, b) => rank(a) - rank(b) || byAddress(a, b));
}

/** Gives a test for whether the entries of `allow` cover a harm. */
export function allowing(entries: readonly string[]): (harm: Harm) => boolean {
  if (!Array.isArray(entries)) throw new TypeError('allow takes an array, such as ["state:/book"]');
  const allowed = entries.map((entry) => {
    const [, kind, address] = /^(?:([^:]*):)?(.*)$/s.exec(entry) as string[];
    if (isAddress(address) && (kind === undefined || FINDING_KINDS.includes(kind as FindingKind)))
      return { kind, address };
    const form = 'write an address, or a kind and an address such as "state:/book"';
    throw new TypeError(`cannot allow ${quote(String(entry))}: ${form}. The kinds are ${FINDING_KINDS.join(", ")}`);
  });
  return (harm) =>
    allowed.some(({ kind = harm.kind, address }) => kind === harm.kind && isAtOrBelow(harm.address, address));
}
