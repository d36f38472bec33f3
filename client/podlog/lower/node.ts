import type { Code } from "../../../host/tree.js";
import type { Defined } from "../link/module.js";
import type { Place } from "../source.js";
import type { Slot, Term } from "./term.js";

/** The statement that a node comes from, and the predicate that holds it. */
export interface Site {
  readonly place: Place;
  readonly owner: string;
  /** The terms that the statement's variables stand for. */
  readonly variables: ReadonlyMap<string, Term>;
}

/** A call in the tree. */
export interface Check {
  readonly kind: "check";
  readonly code: Code;
  readonly name: string;
  readonly args: readonly Term[];
  readonly site: Site;
  /** Named by `use intro`, so not the library's, whatever its name. */
  readonly custom?: boolean;
  /** It stands under `not`, so it must be false. Only a check that is `custom` can be. */
  readonly negated?: boolean;
}

export interface Recur {
  readonly kind: "recur";
  readonly procedure: Procedure;
  /** One for each of the procedure's parameters. */
  readonly args: readonly Term[];
  readonly site: Site;
}

export type Node = Check | Recur | { readonly kind: "all" | "any"; readonly parts: readonly Node[] };

/**
 * The request, or a recursive definition with the arguments that are known when compiling filled in. Every call in it
 * is written out but the recursive ones. The compiler unrolls those, and the solver tables them.
 */
export interface Procedure {
  readonly name: string;
  readonly place: Place;
  readonly parameters: readonly Slot[];
  /** What is needed to make the body, until the unrolling reaches it. */
  readonly call?: { readonly definition: Defined; readonly args: readonly Term[]; readonly self: Term | undefined };
  body?: Node;
}

interface Joined<T> {
  readonly kind: "all" | "any";
  readonly parts: readonly T[];
}

/** `all` or `any` of the parts, flattened, without repeats, and with constants folded. */
export function join<Leaf extends { kind: string }, T extends Leaf | Joined<T>>(kind: "all" | "any", parts: T[]): T {
  const flat = new Set<T>();
  for (const part of parts) {
    if (!("parts" in part)) flat.add(part);
    else if (part.kind === kind) for (const inner of part.parts) flat.add(inner);
    else if (part.parts.length === 0) return part;
    else flat.add(part);
  }
  return flat.size === 1 ? [...flat][0] : ({ kind, parts: [...flat] } as Joined<T> as T);
}
