import { signEd25519 } from "#platform";
import { checkAddress } from "./address.js";
import type { KeyPair } from "./keys.js";
import { checkOptions } from "./options.js";
import { entryName } from "./signatures/scheme.js";
import { checkTree, type Tree } from "./tree.js";
import { encode } from "./value/encode.js";
import { Raw, type Value } from "./value/types.js";
import { checkNatural, type Intent, intentId } from "./wire/intent.js";

export type Calldata = Readonly<Record<string, Value>> | ReadonlyMap<string, Value>;

export interface IntentOptions {
  readonly chainId: string;
  /** The last height at which the intent can be used. */
  readonly expiry: number;
  /** A signer's consent covers any change to these accounts that `expects` allows, so let it pin each of them. */
  readonly authorizes?: readonly string[];
  readonly expects: Tree;
  /** Random unless given. Two intents that agree in everything else are one intent unless their salts differ. */
  readonly salt?: Uint8Array;
  readonly calldata?: Calldata;
}

/**
 * An unsigned intent: what its signers will expect of any transaction that uses their signatures.
 *
 * @example
 * const ann = proposal("/coin/ann");
 * const expects = all(std.onlyChanges(ann, ["state"]), std.losesAtMost(ann, 5), std.receives(proposal("/coin/ben"), 5));
 * intent({ chainId: "demo", expiry: 100, authorizes: ["/coin/ann"], expects });
 */
export function intent(options: IntentOptions): Intent {
  checkOptions("intent", options, ["chainId", "expiry", "expects", "authorizes", "calldata", "salt"]);
  const { chainId, expiry, authorizes = [], expects, calldata = {} } = options;
  const salt = options.salt ?? crypto.getRandomValues(new Uint8Array(16));
  if (typeof chainId !== "string") throw new TypeError("an intent needs a chainId, as a string");
  if (!(salt instanceof Uint8Array)) throw new TypeError("an intent's salt must be a Uint8Array");
  if (!Array.isArray(authorizes)) throw new TypeError("an intent's authorizes must be an array of addresses");
  const unsigned: Intent = {
    chainId,
    expiry: checkNatural(expiry, "an intent's expiry, a block height,"),
    salt,
    authorizes: [...new Set(authorizes.map(checkAddress))].sort(),
    expects: checkTree(expects),
    calldata: new Map(),
  };
  return withCalldata(unsigned, calldata);
}

/** Names the two slips that a signer's `sign` and a builder's result invite. */
export function checkIntent(given: Intent): Intent {
  if (given instanceof Promise) throw new TypeError("expected an intent, but got a promise: await signer.sign(intent)");
  if (Object(given).intent)
    throw new TypeError("expected an intent, but got an object that holds one: take its intent");
  return given;
}

/**
 * The same intent, with the same id, and with entries added to its calldata or replaced in it.
 *
 * @example
 * const riddle = intent({ chainId: "demo", expiry: 100, expects: std.equal(calldata("answer"), 42) });
 * withCalldata(riddle, { answer: 42 });
 */
export function withCalldata(base: Intent, entries: Calldata): Intent {
  const calldata = new Map(base.calldata);
  for (const [key, value] of entries instanceof Map ? entries : Object.entries(entries)) {
    calldata.set(key, new Raw(encode(value)));
  }
  return { ...base, calldata };
}

/**
 * The same intent, with each key's signature of its id in the calldata.
 *
 * @example
 * const unsigned = intent({ chainId: "demo", expiry: 100, expects: std.gainsAtLeast(proposal("/coin/ann"), 5) });
 * sign(unsigned, keyPair()).calldata.size; // 1
 */
export function sign(base: Intent, ...keys: KeyPair[]): Intent {
  const id = intentId(checkIntent(base));
  const signatures = keys.map((key): [string, Value] => {
    if (key?.seed?.length !== 32) throw new TypeError("sign takes key pairs, as made by keyPair()");
    return [entryName("ed25519", key.publicKey), signEd25519(key.seed, id)];
  });
  return withCalldata(base, new Map(signatures));
}
