import { isAtOrBelow } from "../address.js";
import { type Tree, visitAddresses } from "../tree.js";
import type { Intent } from "../wire/intent.js";
import type { Guard } from "./guard.js";
import type { Trigger } from "./receipt.js";

/**
 * Which trees lay claim to each proposal, by naming it in a param. The guards of its account and of its ancestors do
 * not, since they run on every change to it.
 */
export class Rivals {
  private readonly claims = new Map<string, { count: number; last: number }>();
  private trees = 0;

  constructor(intents: readonly Intent[], guards: readonly Guard[]) {
    for (const { expects } of intents) this.add(expects, undefined);
    for (const { tree, address } of guards) this.add(tree, address);
  }

  /** How many claim the proposal besides the running tree, which names it. */
  of(address: string, trigger: Trigger): number {
    const own = trigger.kind === "intent" || !isAtOrBelow(address, trigger.address) ? 1 : 0;
    return (this.claims.get(address)?.count ?? own) - own;
  }

  private add(tree: Tree, guarded: string | undefined): void {
    const number = this.trees++;
    visitAddresses(tree, (address, as) => {
      if (as !== "proposal" || (guarded !== undefined && isAtOrBelow(address, guarded))) return;
      const known = this.claims.get(address);
      if (known === undefined) this.claims.set(address, { count: 1, last: number });
      else if (known.last !== number) {
        known.count++;
        known.last = number;
      }
    });
  }
}
