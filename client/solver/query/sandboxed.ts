import { genesis } from "../../../host/genesis.js";
import { calldata } from "../../../host/param.js";
import type { State } from "../../../host/state.js";
import { transaction } from "../../../host/transaction.js";
import { checkTree, type Tree } from "../../../host/tree.js";
import { type Block, Validator } from "../../../host/validator.js";
import { NEWEST } from "../../../runtime/protocol.js";
import { SolverError } from "../engine/goal.js";
import { nameOf, type Predicate, symbolic } from "./predicate.js";

export interface SandboxOptions {
  /** Where code and `account(...)` params are read: only the newest protocol's standard library unless given. */
  readonly state?: State;
  /** Height 0 and the present time unless given. */
  readonly block?: Block;
  /** For each evaluation. Running out throws `SolverError`, since the answer is then not known. */
  readonly gasLimit?: number;
}

const CHAIN = "solver";
const NO_SALT = new Uint8Array();
const MISSING = calldata("missing");

let library: State | undefined;
let validator: Validator | undefined;

/**
 * A builder of trees, such as `std.lt`, as a condition. A validator evaluates the tree, as an unsigned intent's.
 *
 * @example
 * const item = variable("item", [1, "one"]);
 * select(item).where(sandboxed(std.isString)(item)).all(); // ["one"]
 */
export function sandboxed<A extends unknown[]>(
  build: (...args: A) => Tree,
  options: SandboxOptions = {},
): Predicate<A> {
  const name = nameOf(build, "sandboxed");
  const { gasLimit, block = { height: 0, time: new Date() } } = options;
  return symbolic(name, true, (values) => {
    const expects = checkTree(build(...(values.map((value) => (value === undefined ? MISSING : value)) as A)));
    const intent = {
      chainId: CHAIN,
      expiry: block.height,
      salt: NO_SALT,
      authorizes: [],
      expects,
      calldata: new Map(),
    };
    validator ??= new Validator({ chainId: CHAIN, workers: 0 });
    library ??= genesis({ protocol: NEWEST.version });
    const { receipt, trees } = validator.explain(
      transaction({ intents: [intent], gasLimit }),
      options.state ?? library,
      block,
    );
    if (receipt.accepted) return true;
    if (receipt.code === "intent-refused") return trees[0].trace.verdict === "false" ? false : undefined;
    throw new SolverError(`${name} could not be evaluated: ${receipt.message}`, "incomplete");
  });
}
