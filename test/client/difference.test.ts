import { encode } from "proviso";
import { expect, test } from "vitest";
import { previewDifference } from "../../dist/client/report/difference.js";

const key = (byte) => new Uint8Array(32).fill(byte);
const bids = (count) => Array.from({ length: count }, (_, i) => ({ bidder: key(i), amount: i }));
const long = "x".repeat(300);

test.each([
  [{ bids: bids(2) }, { bids: bids(2).with(1, { bidder: key(1), amount: 99 }) }, ".bids[1].amount: 1 → 99"],
  [bids(200), bids(200).with(150, { bidder: key(150), amount: 0 }), "[150].amount: 150 → 0"],
  [[long, 1, 2], [long, 7, 1, 2], "[1]: absent → 7"],
  [
    new Map([[key(0xab), { owed: [1] }]]),
    new Map([[key(0xab), { owed: [2] }]]),
    "[0xabababababababab…].owed[0]: 1 → 2",
  ],
  [{ long, by: new Map([[5, 1]]) }, { long, by: {} }, ".by[5]: 1 → absent"],
  [new Set([long, 1]), new Set([long, 2]), "[1]: present → absent; [2]: absent → present"],
  [[`${long}a`], [`${long}b`], '[0]: …xxxxxxxxa" → …xxxxxxxxb"'],
  [{ a: 1 }, { a: 2 }, '{ "a": 1 } → { "a": 2 }'],
])("a difference shows the path that changed %#", (before, after, shown) => {
  expect(previewDifference(encode(before), encode(after))).toBe(shown);
});
