import type { Outcome, Verdict } from "../../runtime/instance.js";
import { noSuchPredicate } from "../load.js";
import { type Call, childrenOf, type Tree } from "../tree.js";
import { Writer } from "../value/writer.js";
import type { Claim, Claims } from "./claims.js";
import { Loader } from "./code.js";
import type { Meter } from "./meter.js";
import type { Trigger } from "./receipt.js";
import type { Resolved, Resolver } from "./resolve.js";
import type { Signers } from "./signers.js";
import { type View, writeCall } from "./view.js";

const KEPT_LOG_LINES = 4096;
const NONE: never[] = [];

/** What happened at one node of a tree. It is filled in as evaluation goes, so it shows where gas ran out. */
export class Step {
  /** Undefined if the transaction was rejected while this node was running. */
  verdict: Verdict | undefined;
  gasUsed = 0;
  /** The children that ran, which are the first ones. */
  children: Step[] = NONE;
  /** Those that were resolved, which are the first ones. */
  params: Resolved[] = NONE;
  outcome: Outcome | undefined;
  /** Those that a call made, whether or not a verdict rests on them. */
  claims: readonly Claim[] | undefined;

  constructor(readonly tree: Tree) {}
}

let input = new Writer(1024);

/** Runs a transaction's trees in Kleene logic, left to right, with short circuit. */
export class Evaluator {
  private readonly loader: Loader;
  private readonly claims: Claims;
  private logLines = 0;

  constructor(
    private readonly meter: Meter,
    private readonly resolver: Resolver,
    private readonly view: View,
  ) {
    this.claims = view.claimant;
    this.loader = new Loader(meter);
  }

  run(step: Step, trigger: Trigger, signers: Signers): Verdict {
    const { meter } = this;
    const before = meter.left;
    const earlierClaims = this.claims.made.length;
    try {
      meter.charge(meter.prices.node);
      const { tree } = step;
      step.verdict = tree.kind === "call" ? this.call(step, tree, trigger, signers) : this.join(step, trigger, signers);
      if (step.verdict === "failed") this.claims.drop(earlierClaims);
      return step.verdict;
    } finally {
      step.gasUsed = before - meter.left;
    }
  }

  private join(parent: Step, trigger: Trigger, signers: Signers): Verdict {
    const { tree } = parent;
    const children: Step[] = [];
    parent.children = children;
    // `not` is an `all` of one tree, turned over.
    const decisive = tree.kind === "any" ? "true" : "false";
    let verdict: Verdict = tree.kind === "any" ? "false" : "true";
    const { made } = this.claims;
    const earlierClaims = made.length;
    for (const child of childrenOf(tree)) {
      const siblingsClaims = made.length;
      const step = new Step(child);
      children.push(step);
      const found = this.run(step, trigger, signers);
      if (found === decisive || found === "failed") verdict = found;
      if (found !== decisive) continue;
      // This child decides alone. A false one's claims stay too, since a `not` above may rest on it.
      this.claims.drop(earlierClaims, siblingsClaims);
      break;
    }
    if (tree.kind !== "not" || verdict === "failed") return verdict;
    return verdict === "true" ? "false" : "true";
  }

  private call(step: Step, { code, name, params }: Call, trigger: Trigger, signers: Signers): Verdict {
    const { meter } = this;
    let size = 0;
    step.params = new Array(params.length);
    for (let i = 0; i < params.length; i++) {
      const resolved = this.resolver.resolve(params[i], trigger);
      step.params[i] = resolved;
      size += (resolved.data?.length ?? 0) + (resolved.current?.length ?? 0);
    }
    const { callBytes } = meter.protocol.transactionLimits;
    if (size > callBytes) return fail(step, `the limit on callBytes is ${callBytes}, and the params hold ${size}`);
    const sandbox = this.loader.load(code);
    if (typeof sandbox === "string") return fail(step, sandbox);
    const entry = sandbox.entryOf(name);
    if (entry === undefined) return fail(step, noSuchPredicate(sandbox, name));

    input.length = 0;
    writeCall(input, step.params, trigger, signers);
    const { made } = this.claims;
    const earlierClaims = made.length;
    this.claims.enter(step.params, trigger);
    const outcome = sandbox.call(entry, input, meter.left, this.view);
    if (made.length > earlierClaims) step.claims = made.slice(earlierClaims);
    if (input.bytes.length > 1 << 20) input = new Writer(1024);
    if (outcome.logs) {
      outcome.logs = outcome.logs.slice(0, KEPT_LOG_LINES - this.logLines);
      this.logLines += outcome.logs.length;
    }
    step.outcome = outcome;
    if (outcome.verdict === "out-of-gas") meter.exhaust();
    meter.charge(outcome.gasUsed);
    return outcome.verdict;
  }
}

function fail(step: Step, reason: string): Verdict {
  step.outcome = { verdict: "failed", gasUsed: 0, reason };
  return "failed";
}
