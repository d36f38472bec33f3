import { expect, test } from "vitest";
import * as node from "../../dist/runtime/platform/node.js";
import * as portable from "../../dist/runtime/platform/portable.js";
import { SIGNATURES } from "../conformance/ed25519.js";
import { seeded } from "./generate.js";

const verdicts = (...parts) => [node, portable].map((platform) => platform.verifyEd25519(...parts));

test.each(SIGNATURES)("%s: %s on both platforms", (_, valid, { key, message, signature }) => {
  expect(verdicts(key, message, signature)).toEqual([valid, valid]);
});

test("both platforms accept honest signatures, and refuse them with any one bit changed", () => {
  const random = seeded(1);
  const bytes = (length) => Uint8Array.from({ length }, () => random(256));
  for (let round = 0; round < 40; round++) {
    const [seed, message] = [bytes(32), bytes(1 + random(200))];
    const parts = [node.publicKeyOf(seed), message, node.signEd25519(seed, message)];
    expect(verdicts(...parts)).toEqual([true, true]);
    const part = parts[round % 3];
    part[random(part.length)] ^= 1 << random(8);
    expect(verdicts(...parts)).toEqual([false, false]);
  }
});
