import { spawnSync } from "node:child_process";
import { generateKeyPairSync, sign } from "node:crypto";
import { once } from "node:events";
import { p256 } from "@noble/curves/nist.js";
import { secp256k1 } from "@noble/curves/secp256k1.js";
import { expect, test } from "vitest";
import * as node from "../../dist/runtime/platform/node.js";
import * as portable from "../../dist/runtime/platform/portable.js";
import { StoppableWorker } from "../../dist/runtime/platform/stoppable.js";
import { ecdsa, P256_SIGNATURES, RECOVERIES, word } from "../conformance/ecdsa.js";
import { seeded } from "../runtime/generate.js";
import { hex } from "../values.js";

const both = (run) => [node, portable].map(run);
const recovered = (...parts) => both((platform) => hex(platform.recoverSecp256k1(...parts) ?? []));
const verdicts = (...parts) => both((platform) => platform.verifyP256(...parts));

test.each(RECOVERIES)("secp256k1, %s: one result on both platforms", (_, key = [], hash, signature) => {
  expect(recovered(hash, signature)).toEqual([hex(key), hex(key)]);
});

test.each(P256_SIGNATURES)("P-256, %s: %s on both platforms", (_, valid, ...parts) => {
  expect(verdicts(...parts)).toEqual([valid, valid]);
});

test("Keccak-256 is Ethereum's, and not SHA3-256", () => {
  const empty = "c5d2460186f7233c927e7db2dcc703c0e500b653ca82273b7bfad8045d85a470";
  expect(both((platform) => hex(platform.keccak256(new Uint8Array())))).toEqual([empty, empty]);
});

test("both platforms agree on random signatures, and on honest ones with a bit changed", () => {
  const random = seeded(1);
  const bytes = (length) => Uint8Array.from({ length }, () => random(256));
  const found = new Set();
  for (let round = 0; round < 30; round++) {
    const [first, second] = recovered(bytes(32), Uint8Array.of(...bytes(64), random(2)));
    expect(first).toBe(second);
    found.add(first.length);

    const [secret, message] = [bytes(32), bytes(1 + random(200))];
    const parts = [p256.getPublicKey(secret, false).subarray(1), message, p256.sign(message, secret, { lowS: false })];
    expect(verdicts(...parts)).toEqual([true, true]);
    const part = parts[round % 3];
    part[random(part.length)] ^= 1 << random(8);
    expect(verdicts(...parts)).toEqual([false, false]);
  }
  expect(found).toEqual(new Set([0, 128]));
});

test("bytes in shared memory, at an odd offset, give the same results", () => {
  const shared = (bytes) => {
    const view = new Uint8Array(new SharedArrayBuffer(bytes.length + 3), 3);
    view.set(bytes);
    return view;
  };
  const [seed, message] = [word(5n), Uint8Array.of(1, 2, 3)];
  const { publicKey, privateKey } = generateKeyPairSync("ec", { namedCurve: "P-256" });
  const p256Key = publicKey.export({ format: "der", type: "spki" }).subarray(-64);
  const p256Signature = sign("sha256", message, { key: privateKey, dsaEncoding: "ieee-p1363" });
  const { r, s, odd } = ecdsa(secp256k1, seed);
  const results = (platform, held) => [
    hex(platform.publicKeyOf(held(seed))),
    hex(platform.signEd25519(held(seed), held(message))),
    platform.verifyEd25519(held(node.publicKeyOf(seed)), held(message), held(node.signEd25519(seed, message))),
    platform.verifyP256(held(p256Key), held(message), held(p256Signature)),
    hex(platform.recoverSecp256k1(held(seed), held(Uint8Array.of(...word(r), ...word(s), odd)))),
    hex(platform.keccak256(held(new Uint8Array(300)))),
  ];
  const plain = results(node, (bytes) => bytes);
  expect(plain.slice(2, 4)).toEqual([true, true]);
  expect(both((platform) => results(platform, shared))).toEqual([plain, plain]);
});

test("without native add-ons, Node recovers the same key and warns once", () => {
  const [[, key, hash, signature]] = RECOVERIES;
  const script = `import { recoverSecp256k1 } from "./dist/runtime/platform/node.js";
    const parts = process.argv.slice(1).map((text) => Buffer.from(text, "hex"));
    for (const _ of [1, 2]) console.log(Buffer.from(recoverSecp256k1(...parts)).toString("hex"));`;
  const args = ["--no-addons", "--input-type=module", "--eval", script, hex(hash), hex(signature)];
  const { stdout, stderr } = spawnSync(process.execPath, args, { encoding: "utf8" });
  expect(stdout).toBe(`${hex(key)}\n`.repeat(2));
  expect(stderr.match(/npm rebuild secp256k1/g)).toHaveLength(1);
});

test("stopping a thread that loads or calls the add-on does not abort the process", () => {
  const { status, stderr } = spawnSync(process.execPath, ["test/signers/stopping.js", "8"], { encoding: "utf8" });
  expect([status, stderr]).toEqual([0, ""]);
});

test("a thread is stopped only after its undisturbed task, and starts no other", async () => {
  const counts = new Int32Array(new SharedArrayBuffer(12));
  const script = `import { parentPort, workerData as counts } from "node:worker_threads";
    import { undisturbed } from "${new URL("../../dist/runtime/platform/stoppable.js", import.meta.url)}";
    for (;;) undisturbed(() => { counts[0]++; parentPort.postMessage(0); Atomics.wait(counts, 2, 0, 50); counts[1]++; });`;
  const url = new URL(`data:text/javascript,${encodeURIComponent(script)}`);
  const worker = new StoppableWorker(url, { workerData: counts, execArgv: [] });
  await once(worker, "message");
  await worker.terminate();
  expect(counts[0]).toBeGreaterThan(0);
  expect(counts[1]).toBe(counts[0]);
});
