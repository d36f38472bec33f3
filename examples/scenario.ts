import { type Intent, type KeyPair, type Proposal, type ReceiptCode, type Transaction, transaction } from "proviso";

/** The chain that a scenario is played on. It starts from the standard genesis. */
export interface Stage {
  readonly chainId: string;
  /** The key that may create top-level accounts. */
  readonly admin: KeyPair;
  /** The height of the first step's block, at the least. */
  readonly height: number;
  /** The most blocks that one step takes: 1 in memory, more on a network. Scale deadlines by it. */
  readonly pace: number;
}

/** One transaction, in a block after that of the step before. */
export interface Step {
  readonly title: string;
  readonly transaction: Transaction;
  readonly expected: ReceiptCode;
  /** The step waits for this height. */
  readonly notBefore?: number;
  /** The block's time, for a story that is played in memory only. */
  readonly time?: Date;
}

/** An application's story. It creates its own top-level accounts, so that several can share a chain. */
export type Scenario = (stage: Stage) => Promise<Step[]>;

export function step(title: string, expected: ReceiptCode, intents: Intent[], ...proposals: Proposal[]): Step {
  return { title, expected, transaction: transaction({ intents, proposals }) };
}
