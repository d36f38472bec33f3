/* One validator, run by the commands of the validators' guide, with free ports in place of the usual ones. */
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";
import { all, create, sign } from "proviso";
import { connect } from "proviso/client";
import { parseKey } from "proviso/json";
import { CLI } from "../chain/client.js";
import { blocksUnder } from "../chain/guide.js";
import { run } from "./tools.js";
import { configure, freePorts, until } from "./validator.js";

/** A folder with the package installed, and a shell that finds this Node and CometBFT. */
async function operator(cometbft: string, cwd: string) {
  const bin = join(cwd, "node_modules/.bin");
  mkdirSync(bin, { recursive: true });
  symlinkSync(fileURLToPath(new URL("../..", import.meta.url)), join(cwd, "node_modules/proviso"));
  for (const [name, target] of Object.entries({ proviso: CLI, cometbft, node: process.execPath })) {
    symlinkSync(target, join(bin, name));
  }
  // npx must run what is installed here, and never fetch a package of that name.
  const env = { ...process.env, PATH: bin + delimiter + process.env.PATH, npm_config_offline: "true" };
  const ports = await freePorts(3);
  const localised = (code: string) => code.replace(/2665([678])/g, (_, digit) => ports[digit - 6]);
  const started = [];
  return {
    url: localised("http://127.0.0.1:26657"),
    localised,
    shell: (script: string) => run("bash", ["-ec", localised(script)], { cwd, env }),
    /** `exit` settles once the command and all that it started have ended. */
    start(command: string) {
      const child = spawn("bash", ["-c", `exec ${localised(command)}`], { cwd, env, detached: true });
      const running = { child, output: "", exit: once(child, "close").then(([code]) => code) };
      for (const stream of [child.stdout, child.stderr]) {
        stream.on("data", (text) => {
          running.output += text;
        });
      }
      started.push(running);
      return running;
    },
    started,
  };
}

const lines = ({ output }) => output.match(/^\{.*\}$/gm)?.map((line) => JSON.parse(line)) ?? [];
const logs = (node, event: string) =>
  until(`the event ${event}`, () => lines(node).find((line) => line.event === event));

async function ends({ child, exit }) {
  await until(`the end of ${child.spawnargs.at(-1)}`, () => child.stdout.closed);
  return exit;
}

/** CometBFT can hang on its way out once it has lost the node. Its unit then kills it, and so does this. */
async function reap(comet) {
  const timer = setTimeout(() => comet.child.kill("SIGKILL"), 5000);
  await ends(comet);
  clearTimeout(timer);
}

async function stop(...commands) {
  for (const command of commands) {
    command.child.kill("SIGTERM");
    await ends(command);
  }
}

async function follow({ shell, start, started, url, localised }, cwd: string) {
  const [, setUp, commands] = blocksUnder("Run with CometBFT");
  const [nodeCommand, cometCommand] = commands.trim().split("\n");
  await shell(setUp);
  configure(join(cwd, "comet/config/config.toml"), {
    "consensus.timeout_commit": "200ms",
    "rpc.laddr": localised("tcp://127.0.0.1:26657"),
    "p2p.laddr": localised("tcp://127.0.0.1:26656"),
  });
  /** CometBFT would wait for the node, but tries only every three seconds. */
  const both = async (first = nodeCommand, second = cometCommand) => {
    // The first start shows that warming up works.
    const node = start(started.length === 0 ? first : `${first} --no-warm-up`);
    await logs(node, "listening");
    return [node, start(second)];
  };

  let [node, comet] = await both();
  await logs(node, "block");
  const [script, printed] = blocksUnder("Submit and query");
  writeFileSync(join(cwd, "client.mjs"), localised(script));
  assert.equal((await shell("node client.mjs")).stdout, printed);
  const client = await connect(url, { timeout: 60_000 });
  const admin = parseKey(readFileSync(join(cwd, "admin.key")));
  const intents = [sign(await client.intent({ authorizes: ["/large"], expects: all() }), admin)];
  const large = await client.submit({ intents, proposals: [create("/large", new Uint8Array(1_048_000), all())] });
  assert.equal(large.code, "accepted");
  console.log("the guide's commands make a chain, which takes a state of 1 MB");

  await stop(node);
  assert.equal(lines(node).at(-1).event, "stopped", "SIGTERM to npx stops the node");
  await reap(comet);
  const haltHeight = lines(node).at(-1).height + 3;
  [node, comet] = await both(`${nodeCommand} --halt-height ${haltHeight}`);
  assert.equal(await ends(node), 0);
  await reap(comet);
  const halted = lines(node).at(-1);
  assert.equal(halted.height, haltHeight);

  // Without --hard, CometBFT keeps the block and has it executed again. A lone validator cannot sign that height twice.
  await shell("cometbft rollback --home comet; proviso store rollback --data chain");
  const [unit, cometUnit] = blocksUnder("Run as a service").map((text) =>
    /^ExecStart=(.*)$/m
      .exec(text)[1]
      .replace(/^\S*\//, "")
      .replace("/run/proviso", cwd)
      .replace("--metrics", "--metrics 0"),
  );
  [node, comet] = await both(unit, cometUnit);
  const { height, hash } = await logs(node, "block");
  assert.deepEqual([height, hash], [haltHeight, halted.hash]);
  await until("later blocks", () => lines(node).at(-1).height > haltHeight + 1);
  console.log(`it halts at ${haltHeight}, is rolled back, and goes on under the units' commands`);

  node.child.kill("SIGKILL");
  await Promise.all([ends(node), reap(comet)]);
  comet = start(cometUnit);
  await until("CometBFT to look for the node", () => /failed to connect/i.test(comet.output));
  node = start(`${unit} --no-warm-up`);
  await logs(node, "block");
  assert.equal(await client.get("/motto"), "check, don't search");
  await stop(comet, node);
  console.log("after a kill, CometBFT can be restarted before the node");

  const [reset] = blocksUnder("Start again from a new genesis");
  await shell(reset.split("\n")[0]);
  [node, comet] = await both(unit, cometUnit);
  assert.match((await logs(node, "warning")).reason, /delete the node's folder too/);
  await ends(comet);
  assert.match(comet.output, /state.AppHash does not match AppHash after replay/);
  await stop(node);
  await shell(`sed -i.old 's/"max_gas": ".*"/"max_gas": "0"/' comet/config/genesis.json\n${reset}`);
  [node, comet] = await both(unit, cometUnit);
  assert.equal((await logs(node, "block")).height, 1);
  assert.match((await logs(node, "warning")).reason, /max_gas .* is 0/);
  await stop(comet, node);
  console.log("half a reset is explained in the log, and a whole one starts a new chain");
}

export async function guide({ cometbft, folder, onExit }) {
  const shell = await operator(cometbft, folder);
  onExit(async () => {
    for (const { child, exit } of shell.started) {
      // Each has a group of its own, since npx leaves the node two processes further down.
      if (!child.stdout.closed) process.kill(-child.pid, "SIGKILL");
      await exit;
    }
  });
  try {
    await follow(shell, folder);
  } catch (error) {
    for (const { output } of shell.started.slice(-2)) console.error(output.slice(-1500));
    throw error;
  }
}
