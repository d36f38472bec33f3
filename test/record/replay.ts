/*
 * A record holds inputs as bytes, and what a release made of them. The recorder and the test both run them from here.
 *
 *   record  = { protocol, accounts, cases: [{ name, bytes, accounts?, result }], chains: [chain] }
 *   chain   = { name, accounts, options, hash, blocks: [block] }
 *   block   = { height, time, transactions, results, diff, hash, validators?, proofs? }
 *
 * The `accounts` of a case or a chain lie over the record's, but a chain with an upgrade has only its own. The file is that, as MessagePack under Brotli.
 */
import { createHash } from "node:crypto";
import { brotliDecompressSync } from "node:zlib";
import { decode } from "@msgpack/msgpack";

export const fileOf = (protocol: number) => new URL(`../protocol-${protocol}/protocol-${protocol}.br`, import.meta.url);

/** Each distinct account is stored once, and named by its index. */
export function readRecord(file: Uint8Array) {
  const { table, ...record } = decode(new Uint8Array(brotliDecompressSync(file)));
  for (const part of [record, ...record.cases, ...record.chains]) {
    part.accounts = Object.fromEntries(Object.entries(part.accounts ?? {}).map(([at, index]) => [at, table[index]]));
  }
  return record;
}

/** The start of a hash of every address, state and guard that a diff writes. */
export function digestOf(diff): string {
  const hash = createHash("sha256");
  for (const { address, account } of diff) {
    hash.update(`${address} ${account?.state.length} ${account?.predicates.length} `);
    if (account) hash.update(account.state).update(account.predicates);
  }
  return hash.digest("hex").slice(0, 12);
}

const resultOf = ({ code, gasUsed, diff }) => `${code} ${gasUsed} ${diff.length ? digestOf(diff) : "-"}`;
const hex = (bytes) => Buffer.from(bytes).toString("hex");

/** Gives a function from a case to its code, its gas and its diff's digest. */
export function judgeOf(proviso, { chainId, height, time, accounts: base }) {
  const validator = new proviso.Validator({ chainId, workers: 0 });
  return ({ bytes, accounts }) => {
    const state = { get: (address) => accounts?.[address] ?? base[address] };
    return resultOf(validator.validate(bytes, state, { height, time: new Date(time) }));
  };
}

export function startChain(proviso, record, { accounts, options }, workers = 0) {
  const store = new proviso.MemoryState();
  const first = options.upgrades ? accounts : { ...record.accounts, ...accounts };
  const genesis = new Map(Object.entries(first).sort(([a], [b]) => (a < b ? -1 : 1)));
  const chain = new proviso.Chain(store, { chainId: record.chainId, genesis, workers, ...options });
  return {
    store,
    hash: hex(chain.hash),
    close: () => chain.close(),
    async apply({ height, time, transactions }) {
      const { receipts, diff, hash, validatorUpdates } = await chain.apply(transactions, {
        height,
        time: new Date(time),
      });
      const outcome = { results: receipts.map(resultOf), diff: digestOf(diff), hash: hex(hash) };
      if (!chain.canProve) return outcome;
      // One account that is there, and one that never is.
      const proofs = createHash("sha256")
        .update(chain.prove("/"))
        .update(chain.prove(`/absent/${height}`));
      const validators = validatorUpdates.map(({ publicKey, power }) => `${hex(publicKey)} ${power}`);
      return { ...outcome, validators, proofs: proofs.digest("hex").slice(0, 12) };
    },
  };
}
