import { checkAddress } from "../../../host/address.js";
import { genesis } from "../../../host/genesis.js";
import { type Calldata, intent, withCalldata } from "../../../host/intent.js";
import type { Param } from "../../../host/param.js";
import type { Proposal } from "../../../host/proposal.js";
import { protocolOf, type State } from "../../../host/state.js";
import { transaction } from "../../../host/transaction.js";
import { all, type Tree } from "../../../host/tree.js";
import type { BlockContext } from "../../../host/validate/collect.js";
import { resolvedIfFitting } from "../../../host/validate/edits.js";
import { Evaluator, Step } from "../../../host/validate/evaluate.js";
import { Meter } from "../../../host/validate/meter.js";
import { Rejection, type Trigger } from "../../../host/validate/receipt.js";
import { Resolver } from "../../../host/validate/resolve.js";
import type { Signers } from "../../../host/validate/signers.js";
import { View } from "../../../host/validate/view.js";
import type { Block } from "../../../host/validator.js";
import { canonical } from "../../../host/value/canonical.js";
import { decode } from "../../../host/value/decode.js";
import { EncodingError, toTimestamp, type Value } from "../../../host/value/types.js";
import { checkNatural } from "../../../host/wire/intent.js";
import { type Decoded, readTransaction, writeTransaction } from "../../../host/wire/transaction.js";
import { encodeTree, readStoredTree } from "../../../host/wire/tree.js";
import { toHex } from "../../../runtime/bytes.js";
import type { Verdict } from "../../../runtime/instance.js";
import { NEWEST, perProtocol } from "../../../runtime/protocol.js";

export interface StageOptions {
  /** The accounts. The standard library need not be among them. */
  readonly state?: State;
  /** Height 1 and the present time unless given. */
  readonly block?: Block;
  /** The transaction's changes, which `proposal(...)` params read. */
  readonly proposals?: readonly Proposal[];
  /** The public keys that are taken to have signed the intent. */
  readonly signers?: readonly Uint8Array[];
  /** The address of the account whose guard the tree is. Without it, the tree is an intent's. */
  readonly guard?: string;
}

const gasLimit = NEWEST.transactionLimits.transactionGas;

const libraryOf = perProtocol(({ version }): State => genesis({ protocol: version }));

/** Runs trees with the validator's own evaluator, as those of an intent in the transaction that is being built. */
export class Stage {
  /** The gas used so far. */
  gas = 0;
  private readonly state: State;
  private readonly context: BlockContext;
  private readonly decoded: Decoded;
  private readonly signers: Signers;
  private readonly trigger: Trigger;

  constructor({ state, block = { height: 1, time: new Date() }, proposals, signers = [], guard }: StageOptions) {
    this.trigger = guard === undefined ? { kind: "intent", index: 0 } : { kind: "guard", address: checkAddress(guard) };
    // Accounts with no root say nothing of a chain, and the newest protocol reads the most.
    const protocol = state?.get("/") ? protocolOf(state) : NEWEST;
    const standard = libraryOf(protocol);
    this.state = {
      get: (address) => state?.get(address) ?? (address.startsWith("/std/") ? standard.get(address) : undefined),
    };
    this.context = {
      protocol,
      chainId: "",
      height: checkNatural(block.height, "a height"),
      time: toTimestamp(block.time),
    };
    const probe = intent({ chainId: "", expiry: block.height, salt: new Uint8Array(), expects: all() });
    const decoded = readTransaction(
      writeTransaction(transaction({ intents: [probe], proposals, gasLimit }), protocol),
      protocol,
    );
    // With an edit that does not fit, no transaction is accepted, and trees are shown no proposal.
    const resolved = resolvedIfFitting(decoded.proposals, new Meter(gasLimit, this.state, protocol));
    this.decoded = { ...decoded, proposals: resolved ?? [] };
    const keys = [...new Map(signers.map((publicKey) => [toHex(publicKey), publicKey]))].sort(([a], [b]) =>
      a < b ? -1 : 1,
    );
    this.signers = keys.map(([key, publicKey]) => ({
      intent: 0,
      key,
      publicKey,
      value: new Uint8Array(),
      valid: true,
    }));
  }

  /** `undefined` for a param that is missing, or whose bytes hold no value. */
  valueOf(param: Param): Value | undefined {
    try {
      const { data } = new Resolver(
        this.decoded,
        [],
        this.context,
        new Meter(gasLimit, this.state, this.context.protocol),
      ).resolve(param, this.trigger);
      return data && decode(data);
    } catch (error) {
      if (error instanceof EncodingError || error instanceof Rejection) return undefined;
      throw error;
    }
  }

  /** Why the state's protocol cannot read a tree or its calldata, which the newest can. */
  unreadable(tree: Tree, calldata: Uint8Array): string | undefined {
    const { protocol } = this.context;
    if (protocol.wideIntegers) return undefined;
    try {
      readStoredTree(encodeTree(tree), protocol);
      canonical(calldata, protocol);
      return undefined;
    } catch (error) {
      if (!(error instanceof EncodingError)) throw error;
      return `it needs an integer past 64 bits, and the state follows protocol ${protocol.version}`;
    }
  }

  run(expects: Tree, calldata: Calldata = {}): Verdict {
    const meter = new Meter(gasLimit, this.state, this.context.protocol);
    try {
      const decoded = { ...this.decoded, intents: [withCalldata({ ...this.decoded.intents[0], expects }, calldata)] };
      for (const { address } of decoded.proposals) meter.read(address);
      const view = new View(decoded, [this.signers], meter);
      const evaluator = new Evaluator(meter, new Resolver(decoded, [], this.context, meter), view);
      const verdict = evaluator.run(new Step(expects), this.trigger, this.signers);
      if (verdict === "true") view.claimant.settle();
      return verdict;
    } catch (error) {
      if (error instanceof Rejection) return error.code === "overclaimed" ? "false" : "out-of-gas";
      if (error instanceof EncodingError) return "failed";
      throw error;
    } finally {
      this.gas += meter.used;
    }
  }
}
