import { gasLimitFor } from "../host/transaction.js";
import type { Receipt } from "../host/validate/receipt.js";

export type DryRun = Pick<Receipt, "accepted" | "code" | "gasUsed" | "message">;

export interface Attempt<Run extends DryRun> {
  readonly gasLimit: number;
  readonly receipt: Run;
}

/** Yields each gas limit to try, and takes the receipt of that dry run, so that the runs may be local or remote. */
type Search<Run extends DryRun> = Generator<number, Attempt<Run>, Run>;

/** Finds a transaction's gas limit, up to `most`, with room to spare where its guards allow that. */
export function* fitGas<Run extends DryRun>(most: number, margin?: number): Search<Run> {
  const widest = yield* attempt<Run>(most);
  if (widest.receipt.code === "out-of-gas" || widest.receipt.gasUsed === 0) return widest;
  const padded = ({ receipt }: Attempt<Run>): Search<Run> => attempt(Math.min(gasLimitFor(receipt, margin), most));
  const guess = widest.receipt.accepted ? yield* padded(widest) : widest;
  if (guess.receipt.accepted) return guess;
  // A guard may read the limit, to demand a fee for it, and so refuse a high one before all the gas is spent.
  const tightest = yield* leastGas(widest);
  if (!tightest.receipt.accepted) return widest.receipt.accepted ? widest : tightest;
  const roomy = yield* padded(tightest);
  return roomy.receipt.accepted ? roomy : tightest;
}

function* attempt<Run extends DryRun>(gasLimit: number): Search<Run> {
  return { gasLimit, receipt: yield gasLimit };
}

/** The attempt with the lowest limit that does not run out. */
function* leastGas<Run extends DryRun>(widest: Attempt<Run>): Search<Run> {
  let enough = yield* attempt<Run>(widest.receipt.gasUsed);
  if (enough.receipt.code !== "out-of-gas") return enough;
  let tooLittle = enough.gasLimit;
  enough = widest;
  while (enough.gasLimit - tooLittle > 1) {
    const middle = yield* attempt<Run>(Math.floor((tooLittle + enough.gasLimit) / 2));
    if (middle.receipt.code === "out-of-gas") tooLittle = middle.gasLimit;
    else enough = middle;
  }
  return enough;
}
