import { all, proposal, std, type Tree } from "proviso";

/**
 * One account gives at most this much, and another gets at least that much. Protocol 1 cannot add claims up, so
 * `exclusive` asks that the payment settle nothing else.
 */
export function trade(from: string, gives: number, to: string, gets: number): Tree {
  return all(std.losesAtMost(proposal(from), gives), std.gainsAtLeast(proposal(to), gets), std.exclusive(proposal(to)));
}
