import { adjust } from "../../host/edit.js";
import { type Param, proposal } from "../../host/param.js";
import type { Proposal } from "../../host/proposal.js";
import { std } from "../../host/std/index.js";
import type { Tree } from "../../host/tree.js";
import { encodeTree } from "../../host/wire/tree.js";

export interface Payee {
  /** The balance that is paid. */
  readonly to: string;
  /**
   * The guard that `to` must have. The account is opened with it if there is none. Give it whenever `to` may not exist
   * yet, since a stranger could be first at that address.
   */
  readonly guard?: Tree;
}

export function claimFor({ to, guard }: Payee, amount: bigint | Param): Tree {
  return guard ? std.receives(proposal(to), amount, encodeTree(guard)) : std.receives(proposal(to), amount);
}

export function creditFor({ to, guard }: Payee, amount: bigint): Proposal {
  return adjust(to, amount, guard && { orCreate: { state: 0, predicates: guard } });
}
