/* A chain that starts on protocol 1, moves up under load, plays every example, and then changes its validators. */
import assert from "node:assert/strict";
import { rmSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import * as p from "proviso";
import { story } from "../../examples/protocol-1/story.js";
import { CLI } from "../chain/client.js";
import { blocksUnder } from "../chain/guide.js";
import { changeValidators, joinBySync } from "./membership.js";
import { agree } from "./replay.js";
import { play, stories } from "./stories.js";
import { run } from "./tools.js";
import { until } from "./validator.js";

const chainId = "proviso-network";
/** The path of its dist/bin/main.js. Without it, the validators start on this release too. */
const { FIRST_RELEASE } = process.env;
const HEIGHT = 50;
const RESTART_BLOCKS = 4;
const SNAPSHOT = HEIGHT + 20;
const UPGRADE = ["--upgrade", `2:${HEIGHT}`, "--snapshot-interval", `${SNAPSHOT}`];

/** Signed transactions, to whichever validators are up, until the function that it gives is called. */
function load(validators) {
  const key = p.keyPair();
  let running = true;
  const sending = (async () => {
    for (let i = 0; running; i++) {
      const validator = validators[i % validators.length];
      const intents = [p.sign(p.intent({ chainId, expiry: validator.height + 20, expects: p.all() }), key)];
      const tx = p.encodeTransaction(p.transaction({ intents, proposals: [p.create(`/load/${i}`, i, p.all())] }));
      validator.rpc.broadcastTxAsync({ tx }).catch(() => {});
      await sleep(25);
    }
  })();
  return () => {
    running = false;
    return sending;
  };
}

/**
 * The other three go on meanwhile, but only for a few blocks. Then the witness is paused, and with it the chain, so that a
 * slow machine does not reach the upgrade before every validator has been told of it.
 */
async function restart(validator, witness, args: string[]) {
  const [{ stdout }, last] = [witness.node.child, witness.height + RESTART_BLOCKS];
  const brake = () => witness.height >= last && witness.signal("SIGSTOP");
  stdout.on("data", brake);
  try {
    assert.equal((await validator.stop("SIGTERM")).code, 0);
    await validator.start(args);
  } finally {
    stdout.off("data", brake);
    witness.signal("SIGCONT");
  }
  await validator.reaches(witness.height + 1);
}

/** The node logs the upgrade just before it executes that block. */
async function killAtUpgrade(victim, witness) {
  const { child, log } = victim.node;
  child.stdout.on("data", () => log.some(({ event }) => event === "upgrade") && child.kill("SIGKILL"));
  await until("the upgrade", () => child.signalCode !== null);
  await victim.stop("SIGKILL");
  await victim.start(UPGRADE);
  const resumed = victim.node.log[0].height;
  assert.ok(resumed === HEIGHT - 1 || resumed === HEIGHT, `it resumed from ${resumed}`);
  await victim.reaches(witness.height + 1);
  console.log(`${victim.name} was killed in block ${HEIGHT}, resumed from ${resumed}, and caught up`);
}

/** It was never given the option. The symptom and the cure are those of the guide. */
async function missUpgrade(laggard, witness, cometbft: string) {
  const [symptom, cure] = blocksUnder("If a validator missed the upgrade");
  await until("the symptom", () => laggard.output.includes(symptom.trim()));
  assert.equal(laggard.height, HEIGHT);
  await laggard.stop("SIGKILL");
  // What it made of that block is not the chain's.
  laggard.node.log.length = laggard.node.log.findIndex(({ height }) => height === HEIGHT);
  await assert.rejects(laggard.start(UPGRADE), /this store has reached height \d+ under protocol 1/);
  const commands = cure
    .replace("--home comet", `--home "${laggard.home}"`)
    .replace("--data chain", `--data "${laggard.data}"`)
    .replace("npx proviso", `"${process.execPath}" "${CLI}"`)
    .replace(/^cometbft/m, `"${cometbft}"`);
  const curing = run("bash", ["-ec", commands]);
  if (FIRST_RELEASE) {
    await assert.rejects(curing, /cannot go back/);
    rmSync(laggard.data, { recursive: true });
  } else await curing;
  await laggard.start(UPGRADE);
  await laggard.reaches(witness.height + 1);
  console.log(`${laggard.name} missed the upgrade, halted, was rolled back, and caught up at ${laggard.height}`);
}

/** With CometBFT's blocks gone too, it is a new node: it fetches them all from its peers. */
async function replayFromGenesis(validator, witness, cometbft: string) {
  assert.equal((await validator.stop("SIGTERM")).code, 0);
  await run(cometbft, ["reset-state", "--home", validator.home]);
  rmSync(validator.data, { recursive: true });
  await validator.start([...UPGRADE, "--listen", `unix://${validator.home}/abci.sock`]);
  await validator.reaches(witness.height + 1);
  assert.equal(validator.node.log.find(({ event }) => event === "block").height, 1);
  console.log(`${validator.name} started afresh on a Unix socket, and replayed ${validator.height} blocks`);
}

export async function upgrade({ network, cometbft }) {
  const admin = p.keyPair();
  const genesis = p.genesis({ admin: admin.publicKey, accounts: { "/load": { state: null, predicates: p.all() } } });
  const examples = await stories({ chainId, admin, height: HEIGHT + 2, pace: 5 });
  const stage = { chainId, admin, height: 2, pace: 5 };
  const oldStory = { name: "protocol-1", stage, steps: await story(stage) };
  const all = await network({ chainId, genesis, spare: 1 });
  const [witness, second, victim, laggard, joiner] = all;
  const four = all.slice(0, 4);
  await Promise.all(four.map((validator) => validator.start([], FIRST_RELEASE)));
  const versions = four.map(({ node }) => node.log[0].node);
  assert.ok(new Set(versions).size > 1, "every validator runs the same version of Node");
  console.log(`four validators on Node ${versions.join(", ")}`);

  let playing: Promise<PromiseSettledResult<void>[]>;
  const stopLoad = load(four);
  try {
    await witness.reaches(2);
    await restart(witness, laggard, UPGRADE);
    await Promise.all([
      play(oldStory, witness),
      restart(second, laggard, UPGRADE).then(() => restart(victim, laggard, UPGRADE)),
    ]);
    assert.ok(witness.height < HEIGHT - 1, "the restarts took too long");
    // The examples begin after the upgrade, and go on beside all that follows.
    playing = Promise.allSettled(examples.map((story, i) => play(story, all[i % 2])));
    await Promise.all([
      killAtUpgrade(victim, witness).then(() => missUpgrade(laggard, witness, cometbft)),
      witness.reaches(HEIGHT + 5).then(stopLoad),
    ]);
  } finally {
    await stopLoad();
  }
  const accepted = (from, to) =>
    witness.node.log.some((line) => line.height >= from && line.height < to && line.accepted);
  assert.ok(accepted(HEIGHT - 3, HEIGHT) && accepted(HEIGHT, HEIGHT + 3), "the upgrade was not under load");

  await replayFromGenesis(victim, witness, cometbft);
  await joinBySync(joiner, four, SNAPSHOT, ["--upgrade", `2:${HEIGHT}`, "--keep-blocks", "10"]);
  await changeValidators(all, { chainId, admin });
  for (const played of await playing) if (played.status === "rejected") throw played.reason;
  await agree(all, { chainId, genesis, upgrades: { 2: HEIGHT } });
  for (const { code } of await Promise.all(all.map((validator) => validator.stop("SIGTERM")))) assert.equal(code, 0);
}
