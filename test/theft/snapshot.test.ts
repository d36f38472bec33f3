import { deflateRawSync } from "node:zlib";
import { expect, test } from "vitest";
import { decodeChunk } from "../../dist/host/snapshot/format.js";

test("a peer's small chunk cannot inflate to more accounts than a heap holds", () => {
  const least = Buffer.from("a12fc400c400", "hex");
  const countIn = (count) => decodeChunk(deflateRawSync(Buffer.alloc(least.length * count, least)))?.length;
  expect([65_536, 65_537].map(countIn)).toEqual([65_536, undefined]);
});
