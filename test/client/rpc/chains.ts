/* The chains that the client's tests run against: `proviso dev`, or with `--mode cometbft` a node under real CometBFT. */
import { all, genesis, sign, transaction } from "proviso";
import { devKey, payment, tokenGuard, walletGuard } from "proviso/client";
import { startDev } from "proviso/dev";

export const REAL = import.meta.env.MODE === "cometbft";
export const CHAIN_ID = "client-test";
export const keyOf = (address) => devKey(address.split("/").at(-1));

const wallet = (address, state) => [address, { state, predicates: walletGuard(address, keyOf(address).publicKey) }];
const open = (address, state = 0) => [address, { state, predicates: all() }];

export const ACCOUNTS = Object.fromEntries([
  ["/coin", { state: null, predicates: tokenGuard("/coin") }],
  ...["ann", "ben", "cat", "dan"].map((name) => wallet(`/coin/${name}`, 1000)),
  wallet("/coin/whale", 2n ** 200n),
  ...["/shop", "/shop/order", "/shop/order/7", "/shopping", "/deep", "/deep/a", "/deep/a/b", "/deep/a/b/c"].map(
    (address) => open(address),
  ),
  ...["/deep/a/b/c/d", "/deep/a/b/c/e", "/counter"].map((address) => open(address)),
  open("/many", new Set(["a", new Date(5)])),
  ...Array.from({ length: 1010 }, (_, i) => open(`/many/${1000 + i}`, i)),
]);

/** A `frozen` chain makes no more blocks, and its mempool holds two transactions. */
export async function startChain({ frozen = false, config = {}, guard = undefined } = {}) {
  const accounts = genesis({ protocol: 2, accounts: ACCOUNTS, guard });
  if (REAL) {
    const { startComet } = await import("../../network/comet.js");
    const chain = await startComet({ genesis: accounts, chainId: CHAIN_ID, config });
    if (frozen) {
      // CometBFT also waits this long after it starts.
      chain.validator.configure({ "consensus.timeout_commit": "1h", "mempool.size": 2 });
      await chain.restart();
    }
    return chain;
  }
  const chain = await startDev({
    genesis: accounts,
    chainId: CHAIN_ID,
    ...(frozen && { blockTime: 3_600_000, mempoolSize: 2 }),
  });
  return { url: chain.url, stop: chain.close, advance: chain.advance };
}

export async function pay(client, from, to, amount, options = {}) {
  const { intent, proposals } = payment({ ...(await client.terms(options)), from, to, amount });
  return transaction({ intents: [sign(intent, keyOf(from))], proposals });
}

/** A `fetch` that lets a test stand between the client and the node. `forward` gives the node's own answer, parsed. */
export function meddling(meddle) {
  return async (url, init) => {
    const forward = async () => (await fetch(url, init)).json();
    return Response.json(await meddle(JSON.parse(init.body), forward));
  };
}

export const rpcError = (data) => ({ jsonrpc: "2.0", id: 1, error: { code: -32603, message: "Internal error", data } });

export async function rpc(url, method, params = {}) {
  const response = await fetch(url, {
    method: "POST",
    body: JSON.stringify({ jsonrpc: "2.0", id: 1, method, params }),
  });
  return response.json();
}
