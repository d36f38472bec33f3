import { sha256 } from "#platform";
import { type KeyPair, keyPair } from "../../host/keys.js";

/**
 * A key of the development chain, such as `devKey("ann")`. It follows from its name, so everyone has it: never let it
 * guard anything of value.
 *
 * @example
 * const guard = walletGuard("/coin/fay", devKey("fay").publicKey);
 */
export function devKey(name: string): KeyPair {
  if (typeof name !== "string") throw new TypeError('devKey takes a name, such as "ann"');
  return keyPair(sha256(new TextEncoder().encode(`proviso/development-key/${name}`)));
}
