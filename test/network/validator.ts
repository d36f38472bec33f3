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

const PATIENCE_MS = 180_000;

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

/** Changes a TOML file. A key outside the top level starts with its section, as in "mempool.size". */
export function configure(file: string, settings: Record<string, unknown>) {
  let text = readFileSync(file, "utf8");
  for (const [path, value] of Object.entries(settings)) {
    const [key, section] = path.split(".").reverse();
    const line = new RegExp(`(${section ? `^\\[${section}\\]$[^]*?` : ""})^${key} = .*$`, "m");
    assert.match(text, line);
    text = text.replace(line, (_, before) => `${before}${key} = ${JSON.stringify(value)}`);
  }
  writeFileSync(file, text);
}

const QUICK_BLOCKS = {
  log_level: "error",
  "rpc.pprof_laddr": "",
  "rpc.timeout_broadcast_tx_commit": "60s",
  "p2p.pex": false,
  "p2p.flush_throttle_timeout": "10ms",
  "consensus.timeout_propose": "1s",
  "consensus.timeout_commit": "150ms",
  "consensus.peer_gossip_sleep_duration": "20ms",
};

/**
 * One CometBFT process with its own `proviso node`, for each Node binary given. The last `spare` of them are not in the
 * genesis's set of validators. None is started yet.
 */
export async function createValidators({ cometbft, nodes, spare = 0, folder, chainId, appState, config = {} }) {
  const homes = nodes.map((_, i) => join(folder, `node${i}`));
  const counts = ["--v", `${nodes.length - spare}`, "--n", `${spare}`];
  await run(cometbft, ["testnet", ...counts, "--o", folder, "--populate-persistent-peers=false", "--home", homes[0]]);
  const ports = await freePorts(2 * nodes.length);
  const peers = [];
  for (const [i, home] of homes.entries()) {
    peers.push(`${(await run(cometbft, ["show-node-id", "--home", home])).stdout.trim()}@127.0.0.1:${ports[2 * i]}`);
  }
  const genesis = { ...JSON.parse(readFileSync(join(homes[0], "config/genesis.json"), "utf8")), chain_id: chainId };
  genesis.consensus_params.block.max_gas = "-1";
  return Promise.all(
    homes.map(async (home, i) => {
      // Spliced as text, since JSON.parse would round a large integer.
      writeFileSync(
        join(home, "config/genesis.json"),
        `${JSON.stringify(genesis).slice(0, -1)},"app_state":${appState}}`,
      );
      const url = `http://127.0.0.1:${ports[2 * i + 1]}`;
      const rpc = await Comet38Client.create(new HttpClient(url));
      const nodeArgs = ["--chain-id", chainId, "--workers", `${i % 3}`];
      const validator = new NetworkValidator(`validator ${i}`, home, url, rpc, { cometbft, node: nodes[i], nodeArgs });
      validator.configure({
        ...QUICK_BLOCKS,
        "rpc.laddr": url.replace("http", "tcp"),
        "p2p.laddr": `tcp://127.0.0.1:${ports[2 * i]}`,
        "p2p.persistent_peers": peers.toSpliced(i, 1).join(),
        ...config,
      });
      return validator;
    }),
  );
}

class NetworkValidator {
  /** Each run of `proviso node`, in order. */
  readonly lives = [];
  /** The folder of its `proviso node`. */
  readonly data: string;
  /** What CometBFT has printed since it was last started. */
  output = "";
  /** Settles when CometBFT ends. */
  cometExit;
  private comet;

  constructor(
    readonly name: string,
    readonly home: string,
    readonly url: string,
    readonly rpc: Comet38Client,
    private readonly programs,
  ) {
    this.data = join(home, "proviso");
  }

  get node() {
    return this.lives.at(-1);
  }

  /** The height that the running node has committed. */
  get height(): number {
    return this.node.log.findLast(({ hash, height }) => hash && height !== undefined)?.height ?? 0;
  }

  configure(settings: Record<string, unknown>) {
    configure(join(this.home, "config/config.toml"), settings);
  }

  /** Starts both processes, with further options for `proviso node`, and waits for CometBFT's RPC. */
  async start(args: string[] = [], cli: string | undefined = undefined) {
    const { cometbft, node, nodeArgs } = this.programs;
    // Several nodes warming up at once would take longer than the tests do. The first release has no such option.
    const quick = cli === undefined ? ["--no-warm-up"] : [];
    this.lives.push(startNode(["--data", this.data, ...nodeArgs, ...quick, ...args], [node], cli));
    const port = await this.node.port;
    if (port === undefined) assert.fail(`${this.name} did not start: ${(await this.node.exit).errors}`);
    const { path } = this.node.log.find(({ event }) => event === "listening");
    const address = path ? `unix://${path}` : `tcp://127.0.0.1:${port}`;
    this.comet = spawn(cometbft, ["start", "--home", this.home, "--proxy_app", address]);
    this.cometExit = once(this.comet, "close");
    this.output = "";
    for (const stream of [this.comet.stdout, this.comet.stderr]) {
      stream.on("data", (text) => {
        this.output += text;
      });
    }
    await until(`the RPC of ${this.name}`, () => this.comet.exitCode !== null || this.rpc.abciInfo());
    assert.equal(this.comet.exitCode, null, `the CometBFT of ${this.name} ended: ${this.output}`);
  }

  reaches(height: number) {
    return until(`${this.name} to reach height ${height}`, () => this.height >= height);
  }

  /** To CometBFT alone. */
  signal(signal: NodeJS.Signals) {
    this.comet.kill(signal);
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
