/*
 * One run. CometBFT has the settings of `cometbft init`, and `proviso node` its defaults; only the addresses differ. Each
 * transfer is one `broadcast_tx_sync`, on one of 64 connections that stay open. The senders never overfill the mempool,
 * since CometBFT's time to refuse them would count as consensus. CPU time is that of all threads, in user and system mode,
 * from the first request until the block after the last transfer's. It is read from Linux's /proc.
 */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { Agent, request } from "node:http";
import { type AddressInfo, createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { json } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { genesis, MemoryState } from "proviso";
import { formatState } from "../../dist/client/json/index.js";
import { run } from "../../test/network/tools.js";
import { CHAIN_ID, transfers, type Workload } from "../workload.js";

/** CometBFT holds a check back for up to 20 ms, so with few senders that wait would set the pace. */
const CONNECTIONS = 64;
/** CometBFT's default. */
const MEMPOOL_SIZE = 5000;
/** The unit of the times in /proc. */
const TICK_MS = 10;

export interface Figures {
  readonly nodeVsConsensus: number;
  readonly transfersPerSecond: number;
  readonly nodeMicroseconds: number;
  readonly consensusMicroseconds: number;
  readonly startMilliseconds: number;
  readonly blocks: number;
}

/** A line of the node's log. Only a block's has the counts. */
interface Line {
  readonly event: string;
  readonly time: string;
  readonly transactions: number;
  readonly accepted: number;
}

/** The independent transfers of the other benchmarks, with this protocol's root and library. */
export async function workloadOf(count: number, protocol: number): Promise<Workload> {
  const { state, transactions } = await transfers(count);
  const standard = [...genesis({ protocol })].filter(([address]) => address !== "/pinned");
  return { state: new MemoryState(new Map([...state.list(), ...standard])), transactions };
}

export async function measure(cometbft: string, cli: string, { state, transactions }: Workload): Promise<Figures> {
  const folder = mkdtempSync(join(tmpdir(), "proviso-bench-"));
  const [home, data, accounts] = ["comet", "chain", "accounts.json"].map((name) => join(folder, name));
  await run(cometbft, ["init", "--home", home]);
  const file = join(home, "config/genesis.json");
  writeFileSync(file, JSON.stringify({ ...JSON.parse(readFileSync(file, "utf8")), chain_id: CHAIN_ID }));
  writeFileSync(accounts, formatState({ state }));
  const [abci, rpc, p2p] = await freePorts(3);
  const options = ["--data", data, "--chain-id", CHAIN_ID, "--genesis", accounts, "--listen", `127.0.0.1:${abci}`];
  const node = spawn(process.execPath, [cli, "node", ...options], { stdio: ["ignore", "pipe", "inherit"] });
  const addresses = Object.entries({ proxy_app: abci, "rpc.laddr": rpc, "p2p.laddr": p2p });
  const flags = addresses.map(([name, port]) => `--${name}=tcp://127.0.0.1:${port}`);
  const comet = spawn(cometbft, ["start", "--home", home, ...flags], { stdio: "ignore" });
  const ended = Promise.all([once(comet, "close"), once(node, "close")]);
  const blocks: Line[] = [];
  createInterface(node.stdout).on("line", (text) => {
    const line: Line = JSON.parse(text);
    if (line.event === "block") blocks.push(line);
  });
  async function until(condition: () => boolean): Promise<void> {
    while (!condition()) {
      if (blocks.some(({ transactions, accepted }) => accepted < transactions))
        throw new Error("a transfer was rejected");
      if ([node, comet].some((child) => (child.exitCode ?? child.signalCode) !== null))
        throw new Error("a process ended");
      await sleep(20);
    }
  }
  const committed = (): number => blocks.reduce((sum, { accepted }) => sum + accepted, 0);
  const used = (): number[] => [node, comet].map(({ pid }) => cpuMilliseconds(pid as number));
  try {
    await until(() => blocks.length >= 2);
    const [before, start] = [used(), Date.now()];
    await send(rpc, transactions, (index) => until(() => index - committed() < MEMPOOL_SIZE));
    await until(() => committed() === transactions.length);
    const filled = blocks.filter((block) => block.transactions > 0);
    await until(() => blocks.at(-1)?.transactions === 0);
    const [ours, theirs] = used().map((after, i) => (1000 * (after - before[i])) / transactions.length);
    return {
      nodeVsConsensus: ours / theirs,
      transfersPerSecond: (1000 * transactions.length) / (Date.parse(filled[filled.length - 1].time) - start),
      nodeMicroseconds: ours,
      consensusMicroseconds: theirs,
      startMilliseconds: before[0],
      blocks: filled.length,
    };
  } finally {
    comet.kill("SIGKILL");
    node.kill("SIGTERM");
    await ended;
    rmSync(folder, { recursive: true });
  }
}

async function send(
  port: number,
  transactions: readonly Uint8Array[],
  room: (index: number) => Promise<void>,
): Promise<void> {
  const agent = new Agent({ keepAlive: true });
  let next = 0;
  async function sender(): Promise<void> {
    for (let id = next++; id < transactions.length; id = next++) {
      await room(id);
      const params = { tx: Buffer.from(transactions[id]).toString("base64") };
      const posted = request({ host: "127.0.0.1", port, method: "POST", agent });
      posted.end(JSON.stringify({ jsonrpc: "2.0", id, method: "broadcast_tx_sync", params }));
      const answer = (await json((await once(posted, "response"))[0])) as { result?: { code: number } };
      if (answer.result?.code !== 0) throw new Error(`transfer ${id} was refused: ${JSON.stringify(answer)}`);
    }
  }
  await Promise.all(Array.from({ length: CONNECTIONS }, sender)).finally(() => agent.destroy());
}

async function freePorts(count: number): Promise<number[]> {
  const servers = Array.from({ length: count }, () => createServer().listen(0, "127.0.0.1"));
  await Promise.all(servers.map((server) => once(server, "listening")));
  const ports = servers.map((server) => (server.address() as AddressInfo).port);
  await Promise.all(servers.map((server) => once(server.close(), "close")));
  return ports;
}

function cpuMilliseconds(pid: number): number {
  const [user, system] = readFileSync(`/proc/${pid}/stat`, "utf8").split(") ")[1].split(" ").slice(11, 13);
  return (Number(user) + Number(system)) * TICK_MS;
}
