import { createHash } from "node:crypto";
import { type AssertOptions, assertSound } from "../../client/audit/assert.js";
import type { Report } from "../../client/audit/index.js";
import { needOfNewerProtocol } from "../../client/report/advice.js";
import { outline } from "../../client/report/outline.js";
import { outlineText } from "../../client/report/text.js";
import { palette } from "../../client/text/palette.js";
import { checkAddress, parentOf, ROOT } from "../../host/address.js";
import { type GenesisOptions, genesis } from "../../host/genesis.js";
import { type Calldata, intent, sign } from "../../host/intent.js";
import { type KeyPair, keyPair } from "../../host/keys.js";
import { load } from "../../host/load.js";
import { MemoryState } from "../../host/memory-state.js";
import { checkOptions } from "../../host/options.js";
import { create, type Proposal } from "../../host/proposal.js";
import { type Account, protocolOf } from "../../host/state.js";
import { transaction } from "../../host/transaction.js";
import { all, any, type Tree } from "../../host/tree.js";
import type { Explanation, Trace } from "../../host/validate/explanation.js";
import type { Receipt } from "../../host/validate/receipt.js";
import { Validator } from "../../host/validator.js";
import { decode } from "../../host/value/decode.js";
import { encode } from "../../host/value/encode.js";
import { raw, type Value } from "../../host/value/types.js";
import type { Intent } from "../../host/wire/intent.js";
import { withMark } from "../../host/wire/mark.js";
import type { Transaction } from "../../host/wire/transaction.js";
import { printable } from "../../runtime/printable.js";

/** As for `genesis`. The admin is the key named "admin". */
export type TestChainOptions = Omit<GenesisOptions, "admin">;

export interface TestIntent {
  /** Key pairs, or their names. */
  readonly signers?: readonly (string | KeyPair)[];
  readonly authorizes?: readonly string[];
  /** Nothing, unless given. */
  readonly expects?: Tree;
  readonly calldata?: Calldata;
  /** A thousand blocks from now, unless given. */
  readonly expiry?: number;
}

/** A transaction's parts. Any field of a `TestIntent` adds an intent, which by default authorizes every proposal. */
export interface Submission extends TestIntent {
  readonly intents?: readonly Intent[];
  readonly proposals?: readonly Proposal[];
  readonly gasLimit?: number;
}

/** Its message says who refused and why, and then gives the predicates' logs. */
export class RejectedError extends Error {
  override readonly name: string = "RejectedError";
  /** The receipt's. */
  readonly code: Receipt["code"];
  readonly receipt: Receipt;

  constructor({ receipt, trees }: Explanation, advice?: string) {
    const logs = trees.flatMap(({ trace }) => logsOf(trace));
    super([`${receipt.code}: ${receipt.message}`, ...logs, ...(advice ? [advice] : [])].join("\n"));
    this.code = receipt.code;
    this.receipt = receipt;
  }
}

function logsOf(trace: Trace): string[] {
  if (trace.kind !== "call") return trace.children.flatMap(logsOf);
  return trace.logs.map((line) => `  ${trace.name} logged: ${printable(line)}`);
}

const INTENT_FIELDS = ["signers", "authorizes", "expects", "calldata", "expiry"];

/**
 * A chain in memory, judged by the real validator. Its keys, salts and clock are the same on every run.
 *
 * @example
 * const chain = new TestChain({ protocol: 2 });
 * chain.set("/ann", 100, std.requireSignature(chain.key("ann").publicKey));
 * chain.trySubmit({ signers: ["ben"], proposals: [adjust("/ann", -5)] }).code; // "guard-refused"
 */
export class TestChain {
  readonly chainId: string = "test";
  readonly state: MemoryState;
  /** The block that transactions are judged in. It stays until you assign another. */
  height = 1;
  time: Date = new Date("2030-01-01T00:00:00Z");
  private readonly validator = new Validator({ chainId: this.chainId, workers: 0 });
  private salts = 0;

  constructor(options: TestChainOptions = {}) {
    this.state = new MemoryState(genesis({ ...options, admin: this.key("admin").publicKey }));
  }

  /** The key pair of this name. Anyone can derive it, so it is for tests only. */
  key(name: string): KeyPair {
    return keyPair(createHash("sha256").update(`proviso/testing/${name}`).digest());
  }

  /** Writes an account, asking no guard. Missing ancestors are added, with a guard that allows everything. */
  set(address: string, state: Value, predicates: Tree): void {
    const written = create(address, state, predicates);
    const parent = parentOf(address);
    if (parent !== undefined && !this.state.get(parent)) this.set(parent, null, all());
    const guard = written.predicates as Uint8Array;
    const stored = address === ROOT ? withMark(guard, protocolOf(this.state)) : guard;
    this.state.apply([{ address, account: { state: written.state, predicates: stored } as Account }]);
  }

  /** Stores a module in an account that nothing can change, and returns the address. */
  deploy(address: string, module: Uint8Array | { readonly wasm: Uint8Array }): string {
    const wasm = module instanceof Uint8Array ? module : module.wasm;
    load(wasm, { protocol: protocolOf(this.state).version });
    this.set(address, raw(wasm), any());
    return address;
  }

  /** An account's state as a value, or undefined when there is no such account. */
  get(address: string): Value | undefined {
    const account = this.state.get(checkAddress(address));
    return account && decode(account.state);
  }

  /** A signed intent for this chain. */
  intent(parts: TestIntent): Intent {
    checkOptions("an intent", parts, INTENT_FIELDS);
    const { signers = [], authorizes, expects = all(), calldata, expiry = this.height + 1000 } = parts;
    const unsigned = intent({
      chainId: this.chainId,
      expiry,
      salt: encode(this.salts++),
      authorizes,
      expects,
      calldata,
    });
    return sign(unsigned, ...signers.map((signer) => (typeof signer === "string" ? this.key(signer) : signer)));
  }

  /** Applies a transaction. Throws a `RejectedError` if it is rejected. */
  submit(submission: Submission): Receipt {
    const assembled = this.assemble(submission);
    const explanation = this.validator.explain(assembled, this.state, this);
    if (!explanation.receipt.accepted) {
      const need = needOfNewerProtocol(explanation.receipt, assembled, this.state);
      throw new RejectedError(explanation, need && `${need} Give that as the option protocol of TestChain.`);
    }
    this.state.apply(explanation.receipt.diff);
    return explanation.receipt;
  }

  /** Applies a transaction if it is accepted, and returns the receipt either way. */
  trySubmit(submission: Submission): Receipt {
    const receipt = this.validator.validate(this.assemble(submission), this.state, this);
    this.state.apply(receipt.diff);
    return receipt;
  }

  /** What would happen, call by call. `text` is what `proviso validate --explain` prints. It changes no account. */
  explain(submission: Submission): Explanation & { readonly text: string } {
    const assembled = this.assemble(submission);
    const explanation = this.validator.explain(assembled, this.state, this);
    const facts = [`height ${this.height}`, this.time.toISOString()];
    return { ...explanation, text: outlineText(outline(explanation, assembled, this.state, facts), palette(false)) };
  }

  /**
   * Searches for a theft near a transaction that would be accepted, and throws an `AuditError` if it finds one. It
   * changes no account. It tries 3,000 transactions, for at most 3 seconds, unless told otherwise.
   *
   * @example
   * chain.audit({ signers: ["alice"], expects, proposals });
   */
  audit(submission: Submission, options: AssertOptions = {}): Report {
    return assertSound(this, this.assemble(submission), options);
  }

  private assemble(submission: Submission): Transaction {
    checkOptions("a submission", submission, [...INTENT_FIELDS, "intents", "proposals", "gasLimit"]);
    const { intents = [], proposals = [], gasLimit, ...own } = submission;
    const authorizes = own.authorizes ?? (own.signers ? proposals.map(({ address }) => address) : []);
    const added = Object.keys(own).length > 0 ? [this.intent({ ...own, authorizes })] : [];
    return transaction({ intents: [...intents, ...added], proposals, gasLimit });
  }
}
