import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { Comet38Client, HttpClient } from "@cosmjs/tendermint-rpc";
import { startNode } from "../chain/client.js";
import { run } from "./tools.js";

const PATIENCE_MS = 120_000;

/** Polls until the condition gives something. Until the deadline, an error means "not yet". */
export async function until(what: string, condition: () => unknown) {
  let cause: unknown;
  for (const deadline = Date.now() + PATIENCE_MS; Date.now() < deadline; await sleep(100)) {
    try {
      const result = await condition();
      if (result) return result;
    } catch (error) {
      cause = error;
    }
  }
  throw new Error(`gave up waiting for ${what}`, { cause });
}

/**
 * Loopback ports that are free now. They lie below the range that systems give to outgoing connections, so that none is
 * taken while its validator is down.
 */
export async function freePorts(count: number) {
  const ports = [];
  for (let port = 10_000 + Math.floor(Math.random() * 15_000); ports.length < count; port++) {
    const server = createServer().listen(port, "127.0.0.1");
    if (await once(server, "listening").catch(() => false)) ports.push(port);
    await new Promise((resolve) => server.close(resolve));
  }
  return ports;
}

function configure(file: string, settings: Record<string, unknown>) {
  let text = readFileSync(file, "utf8");
  for (const [key, value] of Object.entries(settings)) {
    const line = new RegExp(`^${key} = .*$`, "m");
    assert.match(text, line);
    text = text.replace(line, `${key} = ${JSON.stringify(value)}`);
  }
  writeFileSync(file, text);
}

/** One validator for each Node binary given: a CometBFT process with its own `proviso node`. None is started yet. */
export async function createValidators({ cometbft, nodes, folder, chainId, appState }) {
  await run(cometbft, [
    "testnet",
    "--v",
    `${nodes.length}`,
    "--o",
    folder,
    "--populate-persistent-peers=false",
    "--home",
    join(folder, "node0"),
  ]);
  const ports = await freePorts(2 * nodes.length);
  const homes = nodes.map((_, i) => join(folder, `node${i}`));
  const peers = [];
  for (const [i, home] of homes.entries()) {
    peers.push(`${(await run(cometbft, ["show-node-id", "--home", home])).stdout.trim()}@127.0.0.1:${ports[2 * i]}`);
  }
  const genesis = { ...JSON.parse(readFileSync(join(homes[0], "config/genesis.json"), "utf8")), chain_id: chainId };
  return Promise.all(
    homes.map(async (home, i) => {
      // Spliced as text, since JSON.parse would round a large integer.
      writeFileSync(
        join(home, "config/genesis.json"),
        `${JSON.stringify(genesis).slice(0, -1)},"app_state":${appState}}`,
      );
      configure(join(home, "config/config.toml"), {
        persistent_peers: peers.toSpliced(i, 1).join(),
        pex: false,
        pprof_laddr: "",
        log_level: "error",
        timeout_propose: "1s",
        timeout_prevote: "200ms",
        timeout_precommit: "200ms",
        timeout_commit: "150ms",
        flush_throttle_timeout: "10ms",
        peer_gossip_sleep_duration: "20ms",
        timeout_broadcast_tx_commit: "60s",
      });
      const rpc = await Comet38Client.create(new HttpClient(`http://127.0.0.1:${ports[2 * i + 1]}`));
      const addresses = [
        "--p2p.laddr",
        `tcp://127.0.0.1:${ports[2 * i]}`,
        "--rpc.laddr",
        `tcp://127.0.0.1:${ports[2 * i + 1]}`,
      ];
      const nodeArgs = ["--data", join(home, "proviso"), "--chain-id", chainId, "--workers", `${i % 3}`];
      return new NetworkValidator(`validator ${i}`, rpc, join(home, "proviso"), {
        node: () => startNode(nodeArgs, [nodes[i]]),
        comet: (port) =>
          spawn(cometbft, ["start", "--home", home, "--proxy_app", `tcp://127.0.0.1:${port}`, ...addresses]),
      });
    }),
  );
}

class NetworkValidator {
  /** Each run of `proviso node`, in order. */
  readonly lives = [];
  output = "";
  private comet;
  private cometExit;

  constructor(
    readonly name: string,
    readonly rpc: Comet38Client,
    readonly data: string,
    private readonly launch,
  ) {}

  get node() {
    return this.lives.at(-1);
  }

  /** The height that the running node has committed. */
  get height(): number {
    return this.node.log.findLast(({ height }) => height !== undefined)?.height ?? 0;
  }

  async start() {
    this.lives.push(this.launch.node());
    const port = await this.node.port;
    if (!port) assert.fail(`${this.name} did not start: ${(await this.node.exit).errors}`);
    this.comet = this.launch.comet(port);
    this.cometExit = once(this.comet, "close");
    for (const stream of [this.comet.stdout, this.comet.stderr]) {
      stream.on("data", (text) => {
        this.output += text;
      });
    }
    await until(`the RPC of ${this.name}`, () => this.rpc.abciInfo());
  }

  reaches(height: number) {
    return until(`${this.name} to reach height ${height}`, () => this.height >= height);
  }

  /** Gives the node's exit. */
  async stop(signal: NodeJS.Signals) {
    this.comet?.kill(signal);
    if (signal !== "SIGKILL") await this.cometExit;
    this.node?.child.kill(signal);
    await this.cometExit;
    return this.node?.exit;
  }
}
