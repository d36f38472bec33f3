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
