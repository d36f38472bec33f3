/* Blocks of made-up payments, which take the same ways through the code as real ones do. */
import { sha256 } from "#platform";
import { toHex } from "../../runtime/bytes.js";
import type { Protocol } from "../../runtime/protocol.js";
import { PINNED } from "../address.js";
import { adjust } from "../edit.js";
import { genesis } from "../genesis.js";
import { intent, sign } from "../intent.js";
import { keyPair } from "../keys.js";
import { libraryModuleOf } from "../library.js";
import { MemoryState } from "../memory-state.js";
import { proposal } from "../param.js";
import { replaceState } from "../proposal.js";
import { std } from "../std/index.js";
import { transaction } from "../transaction.js";
import { all, any, type Call, call, type Tree } from "../tree.js";
import { type Candidate, decodeCandidate } from "../validate/decode.js";
import { receiptFor } from "../validate/judge.js";
import { Meter } from "../validate/meter.js";
import { ownTransaction } from "../validate/own.js";
import { SignatureCache } from "../validate/signature-cache.js";
import { signatureEntriesOf } from "../validate/signers.js";
import { raw, toTimestamp, type Value } from "../value/types.js";
import { encodeTransaction } from "../wire/transaction.js";
import type { Pool } from "./pool.js";
import { Schedule } from "./schedule.js";

const [PAYMENTS, UNREMEMBERED, BLOCKS_A_THREAD, MOST_THREADS] = [192, 8, 24, 8];
export const CHAIN_ID = "warm-up";
const BALANCE = 1_000_000;
const LEDGER = "/ledger/coin";

export async function warmUp(protocol: Protocol, pool: Pool): Promise<void> {
  const { state, transactions } = ledger(protocol);
  const context = { protocol, chainId: CHAIN_ID, height: 1, time: toTimestamp(new Date()) };
  // Checking a signature needs no practice, so all but a few are checked once and remembered.
  const signatures = new SignatureCache(PAYMENTS);
  for (const bytes of transactions.slice(UNREMEMBERED)) {
    const candidate = decodeCandidate(ownTransaction(bytes), protocol) as Candidate;
    const entries = signatureEntriesOf(candidate.transaction, protocol);
    const receipt = receiptFor(candidate, entries, context, new Meter(candidate.transaction.gasLimit, state, protocol));
    if (!receipt.accepted) throw new Error(`a made-up payment was rejected: ${receipt.message}`);
    signatures.remember(candidate, entries);
  }
  const resources = { context, gasLimit: Number.MAX_SAFE_INTEGER, signatures, pool };
  for (let left = BLOCKS_A_THREAD * Math.min(pool.size + 1, MOST_THREADS); left > 0; left--) {
    await new Schedule(transactions.map(ownTransaction), state, resources).run();
  }
}

export function ledger(protocol: Protocol): { state: MemoryState; transactions: Uint8Array[] } {
  const key = keyPair(new Uint8Array(32));
  // A copy of a library module stands in for a chain's own pinned code.
  const kinds = std.onlyChangesUnder(LEDGER, ["state"]) as Call;
  const code = libraryModuleOf(kinds.name, protocol)?.wasm() as Uint8Array;
  const accounts: Record<string, { state: Value; predicates: Tree }> = {
    [PINNED]: { state: [1, [sha256(code)]], predicates: any() },
    "/ledger": { state: raw(code), predicates: all() },
    [LEDGER]: { state: 2 ** 50, predicates: call("/ledger", kinds.name, ...kinds.params) },
  };
  const wallet = (n: number): string => {
    const address = `${LEDGER}/${toHex(sha256(Uint8Array.of(n, n >> 8)))}`;
    const predicates = any(std.gainsAtLeast(proposal(address), 0), std.requireEd25519Signature(key.publicKey));
    accounts[address] = { state: BALANCE, predicates };
    return address;
  };
  const transactions = Array.from({ length: PAYMENTS }, (_, i) => {
    const [from, to] = [wallet(2 * i), wallet(2 * i + 1)];
    const relative = protocol.edits > 0 && i % 2 === 0;
    const paid = proposal(to);
    const received = relative ? [std.receives(paid, 10)] : [std.gainsAtLeast(paid, 10), std.exclusive(paid)];
    const expects = all(std.losesAtMost(proposal(from), 10), ...received);
    const intents = [sign(intent({ chainId: CHAIN_ID, expiry: 1000, authorizes: [from], expects }), key)];
    const proposals = relative
      ? [adjust(from, -10), adjust(to, 10)]
      : [replaceState(from, BALANCE - 10), replaceState(to, BALANCE + 10)];
    return encodeTransaction(transaction({ intents, proposals }));
  });
  return { state: new MemoryState(genesis({ protocol: protocol.version, accounts })), transactions };
}
