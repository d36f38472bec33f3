import { createHash } from "node:crypto";
import {
  account,
  adjust,
  all,
  call,
  create,
  encode,
  encodeTree,
  type Intent,
  intent,
  type KeyPair,
  type Proposal,
  proposal,
  raw,
  replaceState,
  sign,
  std,
  type Transaction,
  type Tree,
  transaction,
} from "proviso";
import { compile } from "proviso/testing";
import type { Stage } from "../scenario.js";

type Amount = number | bigint;

export async function compileToken(): Promise<Uint8Array> {
  return (await compile(new URL("assembly/token.ts", import.meta.url))).wasm;
}

/** An intent that these keys signed, good for the next thousand steps. */
export function signed(stage: Stage, authorizes: string[], expects: Tree, ...keys: KeyPair[]): Intent {
  const expiry = stage.height + 1000 * stage.pace;
  return sign(intent({ chainId: stage.chainId, expiry, authorizes, expects }), ...keys);
}

/** Stores the code at a top-level address, for good. Anyone may then create a token below it. */
export async function deployCode(stage: Stage, address: string): Promise<Transaction> {
  return deploy(stage, address, await compileToken(), call(address, "registry"));
}

/** Stores a module at a top-level address. The default guard keeps it for good, and leaves those below it to their own. */
export function deploy(
  stage: Stage,
  address: string,
  wasm: Uint8Array,
  guard: Tree = std.isMissing(proposal(address)),
): Transaction {
  return createAsAdmin(stage, address, wasm, guard);
}

/** Makes the token's code free to load, wherever it is stored. The admin can change the list later. */
export async function pinCode(stage: Stage): Promise<Transaction> {
  const guard = std.requireEd25519Signature(stage.admin.publicKey);
  return createAsAdmin(stage, "/pinned", encode([1, [sha256(await compileToken())]]), guard);
}

function createAsAdmin(stage: Stage, address: string, state: Uint8Array, guard: Tree): Transaction {
  // The admin's signature counts for any proposal that this tree allows, so it fixes both the state and the guard.
  const created = proposal(address);
  const expects = all(std.stateHash(created, sha256(state)), std.writesGuard(created, encodeTree(guard)));
  const intents = [signed(stage, [address], expects, stage.admin)];
  return transaction({ intents, proposals: [create(address, raw(state), guard)] });
}

function sha256(bytes: Uint8Array): Uint8Array {
  return createHash("sha256").update(bytes).digest();
}

/** Builds the proposals and trees of one token, whose parent account holds the code. */
export class Token {
  readonly guard: Tree;
  private readonly code: string;

  constructor(
    readonly address: string,
    mintKey: Uint8Array,
  ) {
    this.code = address.slice(0, address.lastIndexOf("/"));
    const template = encodeTree(this.walletGuard(mintKey)).slice(0, -this.wallet(mintKey).length);
    this.guard = call(this.code, "token", mintKey, template);
  }

  /** The address of a public key's wallet. */
  wallet(owner: Uint8Array): string {
    return `${this.address}/${Buffer.from(owner).toString("hex")}`;
  }

  walletGuard(owner: Uint8Array): Tree {
    return call(this.code, "wallet", proposal(this.wallet(owner)));
  }

  /** Creates the token, with no supply. */
  create(): Proposal {
    return create(this.address, 0, this.guard);
  }

  open(owner: Uint8Array, balance: Amount): Proposal {
    return create(this.wallet(owner), balance, this.walletGuard(owner));
  }

  set(owner: Uint8Array, balance: Amount): Proposal {
    return replaceState(this.wallet(owner), balance);
  }

  /** Adds to a wallet, whatever it holds by then. The amount may be negative. */
  add(owner: Uint8Array, amount: Amount): Proposal {
    return adjust(this.wallet(owner), amount);
  }

  /** Adds to a wallet, and opens it if there is none yet. */
  credit(owner: Uint8Array, amount: Amount): Proposal {
    return adjust(this.wallet(owner), amount, { orCreate: { state: 0, predicates: this.walletGuard(owner) } });
  }

  /** Claims a payment to a wallet, which may be opened for it. */
  receives(owner: Uint8Array, amount: Amount): Tree {
    return std.receives(proposal(this.wallet(owner)), amount, encodeTree(this.walletGuard(owner)));
  }
}

/**
 * One account gives at most this much, and another gets that much beside all that others claim of it. If `to` may not
 * exist yet, give the guard that it must have.
 */
export function trade(from: string, gives: Amount, to: string, gets: Amount, guard?: Tree): Tree {
  const paid = guard ? std.receives(proposal(to), gets, encodeTree(guard)) : std.receives(proposal(to), gets);
  // Emptying an account would otherwise allow deleting it.
  return all(std.onlyChanges(proposal(from), ["state"]), std.losesAtMost(proposal(from), gives), paid);
}

/** The supply rises by this much, all of which goes to one wallet. */
export function mint(stage: Stage, token: Token, mintKey: KeyPair, to: Uint8Array, amount: Amount): Intent {
  const raised = std.uintGreaterThanBy(proposal(token.address), account(token.address), amount);
  return signed(stage, [token.address, token.wallet(to)], all(raised, token.receives(to, amount)), mintKey);
}

/** The supply and a wallet both fall by this much. It takes the wallet's key and the mint key. */
export function burn(stage: Stage, token: Token, mintKey: KeyPair, holder: KeyPair, amount: Amount): Intent {
  const changed = [token.address, token.wallet(holder.publicKey)];
  const lowered = changed.map((address) => std.uintLessThanBy(proposal(address), account(address), amount));
  return signed(stage, changed, all(...lowered), mintKey, holder);
}
