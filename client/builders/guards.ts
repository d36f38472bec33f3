import { checkOptions } from "../../host/options.js";
import { proposal } from "../../host/param.js";
import { std } from "../../host/std/index.js";
import { all, any, type Tree } from "../../host/tree.js";

interface TokenOptions {
  /** The signer who may change the supply. Give it no wallet of the token. Without one, the supply is fixed. */
  readonly issuer?: Uint8Array;
}

/**
 * The guard of a balance. Anyone may pay in, and any other change needs the owner's signature. It needs protocol 2.
 *
 * @example
 * create("/coin/ann", 0, walletGuard("/coin/ann", ann.publicKey));
 */
export function walletGuard(address: string, owner: Uint8Array): Tree {
  // A deletion or a new guard is never a gain.
  const deposit = all(std.gainsAtLeast(proposal(address), 0), std.unchangedBelow(address));
  return any(deposit, signedBy(owner, "a wallet's owner"));
}

/**
 * The guard of a token, whose balances are the accounts below it. Their sum stays, the token's own account never
 * changes, and no balance is deleted, since a stranger could then create it again. Anyone may open an empty one.
 *
 * @example
 * genesis({ protocol: 2, accounts: { "/coin": { state: null, predicates: tokenGuard("/coin") } } });
 */
export function tokenGuard(address: string, options: TokenOptions = {}): Tree {
  checkOptions("tokenGuard", options, ["issuer"]);
  const conserved = std.sumConserved(address);
  return all(
    std.isMissing(proposal(address)),
    std.onlyChangesUnder(address, ["create", "state", "predicates"]),
    options.issuer === undefined ? conserved : any(conserved, signedBy(options.issuer, "a token's issuer")),
  );
}

function signedBy(signer: Uint8Array, what: string): Tree {
  if (signer instanceof Uint8Array && signer.length === 32) return std.requireSignature(signer);
  throw new TypeError(`${what} must be 32 bytes: a key pair's publicKey, or a signer's id`);
}
