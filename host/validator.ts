import { PROFILE } from "../runtime/profile.js";
import type { State } from "./state.js";
import { type AccessSet, accessSetOf } from "./validate/access.js";
import type { Setting } from "./validate/collect.js";
import { decodeCandidate } from "./validate/decode.js";
import { type Explanation, explanationOf } from "./validate/explanation.js";
import { type Duty, judge } from "./validate/judge.js";
import { Meter } from "./validate/meter.js";
import { accepted, diffOf, type Receipt, Rejection, rejected } from "./validate/receipt.js";
import { claimsOf, SignatureCache } from "./validate/signers.js";
import { Timestamp, toTimestamp } from "./value/types.js";
import { checkNatural } from "./wire/intent.js";
import type { Transaction } from "./wire/transaction.js";

export interface ValidatorOptions {
  readonly chainId: string;
  /** How many signatures that `validate` found valid are remembered: 100,000 unless given. */
  readonly signatureCache?: number;
}

/** The block that a transaction is judged in. */
export interface Block {
  readonly height: number;
  readonly time: Date | Timestamp;
}

/** Judges transactions. It changes no state: apply a receipt's diff yourself. It throws only on a fault of the machine. */
export class Validator {
  readonly chainId: string;
  private readonly signatures: SignatureCache;

  constructor(options: ValidatorOptions) {
    const { chainIdBytes } = PROFILE.transactionLimits;
    if (typeof options?.chainId !== "string" || new TextEncoder().encode(options.chainId).length > chainIdBytes) {
      throw new TypeError(`a Validator needs a chainId: a string of at most ${chainIdBytes} bytes`);
    }
    this.chainId = options.chainId;
    this.signatures = new SignatureCache(checkNatural(options.signatureCache ?? 100_000, "signatureCache"));
  }

  validate(transaction: Transaction | Uint8Array, state: State, block: Block): Receipt {
    return this.run(transaction, state, block);
  }

  /** The receipt that `validate` gives, and what happened in each tree. */
  explain(transaction: Transaction | Uint8Array, state: State, block: Block): Explanation {
    const duties: Duty[] = [];
    return explanationOf(this.run(transaction, state, block, duties), duties);
  }

  /** What the transaction may read and write, found without running code. Empty for one that does not decode. */
  accessSet(transaction: Transaction | Uint8Array, state: State): AccessSet {
    const candidate = decodeCandidate(transaction);
    return candidate instanceof Rejection ? { reads: [], writes: [] } : accessSetOf(candidate, state);
  }

  private run(input: Transaction | Uint8Array, state: State, block: Block, duties?: Duty[]): Receipt {
    const setting = this.setting(block);
    const candidate = decodeCandidate(input);
    if (candidate instanceof Rejection) return rejected(candidate.judgement(0));
    const { transaction, records } = candidate;
    const claims = claimsOf(transaction);
    this.signatures.recall(candidate, claims);
    const meter = new Meter(transaction.gasLimit, state);
    const judgement = judge(candidate, claims, setting, meter, duties);
    if (judgement.code !== "accepted") return rejected(judgement);
    this.signatures.remember(candidate, claims);
    return accepted(judgement.gasUsed, diffOf(transaction.proposals, records, meter.reads));
  }

  private setting(block: Block): Setting {
    if (!(block?.time instanceof Date || block?.time instanceof Timestamp)) {
      throw new TypeError("a block needs a height and a time, such as { height: 1, time: new Date() }");
    }
    return { chainId: this.chainId, height: checkNatural(block.height, "a height"), time: toTimestamp(block.time) };
  }
}
