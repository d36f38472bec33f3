import { MAX_CALL_NESTING, MAX_UNROLLING_STEPS } from "../limits.js";
import { type Place, refuse } from "../source.js";

interface Named {
  readonly name: string;
  readonly place: Place;
}

export const USE_INTRO = "move the work into a WebAssembly predicate with use intro";

/** Ends a compilation that grows too large, and names the predicate that grew most. */
export class Budget {
  /** Whether any recursive call was met, so that a lower depth may help. */
  recurs = false;
  /** Set before the error for a tree that is too large. */
  excess: { readonly place: Place; readonly message: string } | undefined;
  steps = 0;
  private readonly uses = new Map<Place, { named: Named; count: number }>();

  /** Notes that a predicate is written out once more, inside `nesting` others. */
  enter(named: Named, nesting: number): void {
    const use = this.uses.get(named.place) ?? { named, count: 0 };
    this.uses.set(named.place, use);
    use.count++;
    if (nesting > MAX_CALL_NESTING) this.tooLarge(`calls nest more than ${MAX_CALL_NESTING} deep`, named);
  }

  spend(steps: number): void {
    this.steps += steps;
    if (this.steps <= MAX_UNROLLING_STEPS) return;
    this.tooLarge(`writing it out takes more than ${MAX_UNROLLING_STEPS} statements and arguments`);
  }

  tooLarge(cause: string, culprit?: Named): never {
    const most = [...this.uses.values()].reduce((a, b) => (b.count > a.count ? b : a));
    const { name, place } = culprit ?? most.named;
    this.excess = { place, message: `${name} makes the tree too large: ${cause}` };
    refuse(place, this.excess.message, USE_INTRO);
  }
}
