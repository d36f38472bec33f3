import { type Param, toParam } from "../../../host/param.js";
import { decode } from "../../../host/value/decode.js";
import type { Value } from "../../../host/value/types.js";
import { spelling } from "../empty.js";

interface Common {
  readonly id: number;
  /** How deep its fields nest. */
  readonly depth: number;
  /** It holds a slot, so its value is not known until a solver has run. */
  readonly open: boolean;
  /** A solver cannot choose what it holds. */
  readonly trusted: boolean;
}

/** A variable of one procedure: a parameter, or a witness that is new in each instance. */
export interface Slot extends Common {
  readonly kind: "slot";
  readonly role: "parameter" | "public" | "private" | "signature" | "array";
  /** What its calldata key is made from. */
  readonly name: string;
  /** The key, when it was bound to calldata. */
  readonly key?: string;
}

export type Term =
  | Slot
  | (Common & { readonly kind: "value"; readonly value: Value; readonly param: Param })
  /** An account, a proposal, or the block's height or time. */
  | (Common & { readonly kind: "outside"; readonly param: Param })
  | (Common & { readonly kind: "field"; readonly base: Term; readonly key: Term });

/** Makes terms. Equal terms are one object. */
export class Terms {
  private readonly made = new Map<unknown, Term>();
  private readonly values = new Map<Value, Term>();
  private count = 0;

  slot(role: Slot["role"], name: string, key?: string): Slot {
    return { kind: "slot", role, name, key, id: this.count++, depth: 0, open: true, trusted: false };
  }

  value(value: Value): Term {
    const make = (): Term => ({ kind: "value", value, param: toParam(value), ...this.closed(true) });
    // A large constant is spelled once, however often it is used.
    const term = this.values.get(value) ?? this.once(spelling(value), make);
    this.values.set(value, term);
    return term;
  }

  field(base: Term, key: Term): Term {
    return this.once(`field ${base.id} ${key.id}`, () => ({
      kind: "field",
      base,
      key,
      id: this.count++,
      depth: 1 + Math.max(base.depth, key.depth),
      open: base.open || key.open,
      trusted: base.trusted,
    }));
  }

  /** `calldata` gives the slot for a key. */
  param(param: Param, calldata: (key: string) => Slot): Term {
    const { source } = param;
    if (source.kind === "inline") return this.once(param, () => this.value(decode(source.bytes)));
    if (source.kind === "calldata") return calldata(source.key);
    if (source.kind === "field") return this.field(this.param(source.base, calldata), this.param(source.key, calldata));
    const name = `outside ${source.kind} ${"address" in source ? source.address : ""}`;
    return this.once(name, () => ({ kind: "outside", param, ...this.closed(source.kind !== "proposal") }));
  }

  private closed(trusted: boolean): Common {
    return { id: this.count++, depth: 0, open: false, trusted };
  }

  private once(key: unknown, make: () => Term): Term {
    let term = this.made.get(key);
    if (term === undefined) {
      term = make();
      this.made.set(key, term);
    }
    return term;
  }
}

export function slotsIn(terms: readonly Term[]): Slot[] {
  const parts = new Set(terms);
  for (const term of parts) if (term.kind === "field") parts.add(term.base).add(term.key);
  return [...parts].filter((term) => term.kind === "slot");
}
