import type { Goal } from "./goal.js";
import type { Frame } from "./task.js";
import { type Bindings, substitute, type Unknown, type Variable } from "./term.js";

/** A proved body, frozen. */
export interface Proof {
  readonly frame: Frame;
  readonly bindings: Bindings;
  readonly log: Log | undefined;
  /** How deep the uses of recursive definitions nest inside it. */
  readonly height: number;
}

/** The decisions on the way to a proof, newest first: an `or`'s branch, an unfolded use, or a table's answer. */
export interface Log {
  readonly frame: Frame;
  readonly goal: Goal;
  readonly branch?: number;
  readonly unfolded?: Frame;
  readonly tabled?: { readonly proof: Proof; readonly renaming: ReadonlyMap<number, Unknown> };
  readonly previous: Log | undefined;
}

/** How the request, or one use of a definition, was proved. Goals are looked up by identity. */
export class Derivation {
  constructor(
    private readonly proof: Proof,
    private readonly frame: Frame = proof.frame,
    /** How many uses of recursive definitions lead here, this one included. */
    readonly depth = 0,
    /** A table's answer may leave unknowns for its caller to fill. */
    private readonly outside: (unknown: Unknown) => unknown = () => undefined,
  ) {}

  /** `undefined`, alone or inside an array, stands where the proof holds for any value. */
  value(variable: Variable): unknown {
    return this.read(this.frame.get(variable));
  }

  /** The index of the branch taken, for an `or` of this body that the proof passes through. */
  branch(goal: Goal): number | undefined {
    return this.entry(goal)?.branch;
  }

  /** The derivation of a `use` of this body that the proof passes through. */
  of(goal: Goal): Derivation | undefined {
    const { unfolded, tabled } = this.entry(goal) ?? {};
    if (unfolded !== undefined) return new Derivation(this.proof, unfolded, this.depth, this.outside);
    if (tabled === undefined) return undefined;
    const { proof, renaming } = tabled;
    return new Derivation(proof, proof.frame, this.depth + 1, ({ place }) => this.read(renaming.get(place)));
  }

  private read(term: unknown): unknown {
    return substitute(this.proof.bindings.resolve(term), this.outside);
  }

  private entry(goal: Goal): Log | undefined {
    let entry = this.proof.log;
    while (entry !== undefined && (entry.goal !== goal || entry.frame !== this.frame)) entry = entry.previous;
    return entry;
  }
}
