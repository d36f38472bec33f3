/*
 * Signed transfers of the example token, on the standard genesis. Each runs eight predicate calls and one signature.
 * Building 100,000 one by one would take longer than validating them, so each is a copy of the first, with its own
 * addresses, salt and signature written in.
 */
import { hash } from "node:crypto";
import { createRequire } from "node:module";
import {
  type Account,
  adjust,
  any,
  type Block,
  call,
  encode,
  encodeTransaction,
  encodeTree,
  genesis,
  intent,
  keyPair,
  MemoryState,
  raw,
  replaceState,
  sign,
  transaction,
} from "proviso";
import { trade } from "../examples/protocol-1/terms.js";
import { trade as claimedTrade, compileToken, Token } from "../examples/token/token.js";

export const sodium = createRequire(import.meta.url)("sodium-native");
export const CHAIN_ID = "bench";
export const BLOCK: Block = { height: 1, time: new Date(0) };
export const GAS_LIMIT = 5_000_000;
const BALANCE = 1_000_000;
const KEYS = 10_000;
/** In a transaction of one intent: the heads before its body, those between that and its claim's key, and the key's. */
const [BEFORE_BODY, BEFORE_CLAIM, CLAIM_BYTES] = [4, 3, 74];

export interface Workload {
  readonly state: MemoryState;
  readonly transactions: Uint8Array[];
}

interface Options {
  /** Each transfer is paid from the account that the one before paid into. Otherwise no two share an account. */
  readonly chained?: boolean;
  /** It tells apart the intents of workloads that are otherwise alike. */
  readonly expiry?: number;
  /** Whether the chain pins the token's code, as the example's does. It changes the gas, and not the calls. */
  readonly pinned?: boolean;
}

interface Signer {
  readonly hex: string;
  readonly secret: Buffer;
}

const signers: Signer[] = [];

function signer(n: number): Signer {
  if (signers[n]) return signers[n];
  const [key, secret] = [Buffer.alloc(32), Buffer.alloc(64)];
  sodium.crypto_sign_seed_keypair(key, secret, hash("sha256", `payer ${n}`, "buffer"));
  signers[n] = { hex: key.toString("hex"), secret };
  return signers[n];
}

/** Gives a function that copies the bytes, with each of these texts replaced by another of its length. */
function template(bytes: Uint8Array, ...texts: string[]): (...replacements: string[]) => Buffer {
  const original = Buffer.from(bytes).toString("latin1");
  const places = texts.map((text) => Array.from(original.matchAll(new RegExp(text, "g")), ({ index }) => index));
  return (...replacements) => {
    const copy = Buffer.from(bytes);
    for (const [i, text] of replacements.entries()) for (const at of places[i]) copy.write(text, at, "latin1");
    return copy;
  };
}

/** Gives a function that makes a signed transfer of 10, from a wallet that holds 10 more than the payee's. */
function transferMaker(
  token: Token,
  expiry: number,
  relative = false,
): (payer: Signer, payee: string, salt: number) => Uint8Array {
  const keys = [keyPair(), keyPair()].sort((a, b) => Buffer.compare(a.publicKey, b.publicKey));
  const salt = "SALT".repeat(4);
  // Proposals are sorted, so there is a template for each order of the two wallets.
  const [rising, falling] = [keys, keys.toReversed()].map(([payer, payee]) => {
    const [from, to] = [token.wallet(payer.publicKey), token.wallet(payee.publicKey)];
    const terms = { chainId: CHAIN_ID, expiry, salt: Buffer.from(salt), authorizes: [from] };
    const intents = [sign(intent({ ...terms, expects: (relative ? claimedTrade : trade)(from, 10, to, 10) }), payer)];
    const proposals = relative
      ? [adjust(from, -10), adjust(to, 10)]
      : [replaceState(from, BALANCE), replaceState(to, BALANCE + 10)];
    const bytes = encodeTransaction(transaction({ intents, proposals, gasLimit: GAS_LIMIT }));
    return template(bytes, from.slice(-64), to.slice(-64), salt);
  });
  return (payer, payee, count) => {
    const bytes = (payer.hex < payee ? rising : falling)(payer.hex, payee, String(count).padStart(salt.length));
    const claim = bytes.indexOf("ed25519:");
    const body = bytes.subarray(BEFORE_BODY, claim - BEFORE_CLAIM);
    const signature = bytes.subarray(claim + CLAIM_BYTES, claim + CLAIM_BYTES + 64);
    sodium.crypto_sign_detached(signature, hash("sha256", body, "buffer"), payer.secret);
    return bytes;
  };
}

/** Gives a function that makes the wallet of a key, which is given in hex. */
function walletMaker(token: Token): (owner: string, balance: Uint8Array) => [string, Account] {
  const { publicKey } = keyPair();
  const guard = template(encodeTree(token.walletGuard(publicKey)), token.wallet(publicKey).slice(-64));
  return (owner, state) => {
    const predicates = guard(owner);
    const address = predicates.toString("latin1", predicates.length - token.address.length - 65);
    return [
      address,
      { state: state.slice(), predicates: new Uint8Array(predicates.buffer, predicates.byteOffset, predicates.length) },
    ];
  };
}

async function genesisWithCode(protocol: number, pinned: boolean): Promise<[string, Account][]> {
  const wasm = await compileToken();
  const code = { state: raw(wasm), predicates: call("/token", "registry") };
  const pins = { state: [1, pinned ? [hash("sha256", wasm, "buffer")] : []], predicates: any() };
  return [...genesis({ protocol, accounts: { "/token": code, "/pinned": pins } })];
}

export async function transfers(count: number, options: Options = {}): Promise<Workload> {
  const { chained = false, expiry = 1000, pinned = true } = options;
  const accounts = await genesisWithCode(1, pinned);
  const transactions: Uint8Array[] = [];
  const [rich, poor] = [encode(BALANCE + 10), encode(BALANCE)];
  // Making a key takes as long as signing, so independent transfers use the same keys again in another token.
  const each = chained ? count : KEYS;
  for (let first = 0; first < count; first += each) {
    const token = new Token(`/token/t${first / each}`, keyPair(new Uint8Array(32)).publicKey);
    accounts.push([token.address, { state: encode(2 ** 50), predicates: encodeTree(token.guard) }]);
    const [transfer, wallet] = [transferMaker(token, expiry), walletMaker(token)];
    for (let i = 0; i < Math.min(each, count - first); i++) {
      const payee = chained ? signer(i + 1).hex : hash("sha256", `payee ${i}`);
      if (!chained || i === 0) accounts.push(wallet(signer(i).hex, rich));
      accounts.push(wallet(payee, poor));
      transactions.push(transfer(signer(i), payee, i));
    }
  }
  return { state: new MemoryState(accounts), transactions };
}

/** Payments from different wallets to one, as relative changes under protocol 2. */
export async function payments(count: number): Promise<Workload> {
  const accounts = await genesisWithCode(2, true);
  const token = new Token("/token/t0", keyPair(new Uint8Array(32)).publicKey);
  const [pay, wallet, shop] = [transferMaker(token, 1000, true), walletMaker(token), hash("sha256", "shop")];
  accounts.push(
    [token.address, { state: encode(2 ** 50), predicates: encodeTree(token.guard) }],
    wallet(shop, encode(BALANCE)),
  );
  const transactions = Array.from({ length: count }, (_, i) => {
    accounts.push(wallet(signer(i).hex, encode(BALANCE + 10)));
    return pay(signer(i), shop, i);
  });
  return { state: new MemoryState(accounts), transactions };
}

function forged(transaction: Uint8Array): Uint8Array {
  const copy = Buffer.from(transaction);
  copy[copy.indexOf("ed25519:") + CLAIM_BYTES] ^= 1;
  return copy;
}

/** One signature in a hundred is forged. No guess can foresee that, as it could an overdraft. */
export function withForgeries({ state, transactions }: Workload): Workload {
  return { state, transactions: transactions.map((bytes, i) => (i % 100 === 50 ? forged(bytes) : bytes)) };
}

/** A chain whose first signature is forged. Each transfer needs the one before, so all are rejected and every guess is wrong. */
export function cascade({ state, transactions }: Workload, count: number): Workload {
  return { state, transactions: [forged(transactions[0]), ...transactions.slice(1, count)] };
}
