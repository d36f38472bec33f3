/* An ABCI server in this process, with one connection to it. Each is closed after its test. */
import { all, create, MemoryState } from "proviso";
import { serveAbci } from "proviso/abci";
import { afterEach } from "vitest";
import { dial, initChain } from "./client.js";
import { chainId, openGenesis, txOf } from "./workload.js";

const servers = [];
afterEach(() => Promise.allSettled(servers.splice(0).map((server) => server.close())));

export async function serve(options = {}, store = new MemoryState()) {
  const log = [];
  const defaults = { chainId, genesis: openGenesis(), port: 0, workers: 0, log: (entry) => log.push(entry) };
  const server = await serveAbci(store, { ...defaults, ...options });
  servers.push(server);
  return { server, store, log, ...(await dial(server.path ?? server.port)) };
}

export async function started(init = {}, options = {}, store = undefined) {
  const node = await serve(options, store);
  await node.ask(initChain(init));
  return node;
}

export const making = (address, gasLimit = 1e6) => txOf({ proposals: [create(address, 1, all())], gasLimit });
export const text = (content) => new TextEncoder().encode(content);
