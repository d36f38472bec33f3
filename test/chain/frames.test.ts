import { Response } from "cosmjs-types/tendermint/abci/types";
import fc from "fast-check";
import { MemoryState } from "proviso";
import { serveAbci } from "proviso/abci";
import { afterAll, beforeAll, expect, test } from "vitest";
import { FrameReader } from "../../dist/host/abci/frames.js";
import { ProtobufWriter } from "../../dist/host/abci/protobuf-writer.js";
import { dial, finalize, frame, initChain } from "./client.js";
import { chainId, hex, mixedBlock, openGenesis } from "./workload.js";

const SEED = 38;
const LIMIT = 20_000;
const store = new MemoryState();
let server: Awaited<ReturnType<typeof serveAbci>>;

beforeAll(async () => {
  server = await serveAbci(store, { chainId, genesis: openGenesis(), port: 0, workers: 0, maxFrameBytes: LIMIT });
  await exchange(frame(initChain()));
});
afterAll(() => server.close());

const varint = (value) => (value < 128 ? [value] : [(value % 128) | 128, ...varint(Math.floor(value / 128))]);
const framed = (body) => Buffer.concat([Buffer.from(varint(body.length)), body]);

/** Sends bytes on a new connection, and gives every response up to its end. */
async function exchange(bytes) {
  const { socket, next } = await dial(server.port);
  socket.end(bytes);
  const responses = [];
  for (let response = await next(); response; response = await next()) responses.push(response);
  return responses;
}

test("frames come out whole however the stream is cut", () => {
  const size = fc.oneof(fc.nat(300), fc.constantFrom(0, 127, 128, 16_383, 16_384, LIMIT));
  const cuts = fc.array(fc.oneof(fc.integer({ min: 1, max: 3 }), fc.integer({ min: 1, max: 9000 })), { minLength: 1 });
  const property = fc.property(fc.array(size, { maxLength: 6 }), cuts, (sizes, steps) => {
    const bodies = sizes.map((length, i) => Buffer.alloc(length, `frame ${i}\xff`, "latin1"));
    const stream = Buffer.concat(bodies.map(framed));
    const reader = new FrameReader(LIMIT);
    const frames = [];
    for (let at = 0, i = 0; at < stream.length; at += steps[i++ % steps.length]) {
      frames.push(...reader.read(stream.subarray(at, at + steps[i % steps.length])));
    }
    expect(frames.map(hex)).toEqual(bodies.map(hex));
  });
  fc.assert(property, { seed: SEED, numRuns: 300 });
});

test("responses are written as the library's own writer does, and stay as they are when more follow", () => {
  const size = fc.oneof(fc.nat(300), fc.constantFrom(4090, 4096, 16_380, 16_384, 70_000));
  const text = fc.oneof(
    fc.string({ unit: "binary" }),
    size.map((length) => "x".repeat(length)),
  );
  // The library writes those from 2^31 to 2^32 - 1 as zero.
  const integer = fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n).filter((n) => n < 2n ** 31n || n >= 2n ** 32n);
  const attributes = fc.array(fc.record({ key: text, value: text, index: fc.boolean() }), { maxLength: 3 });
  const events = fc.array(fc.record({ type: text, attributes }), { maxLength: 2 });
  const data = size.map((length) => new Uint8Array(length).fill(length));
  const result = fc.record({ code: fc.nat(), data, log: text, gasUsed: integer, events });
  const response = fc.oneof(
    fc.record({ checkTx: result }),
    fc.record({ processProposal: fc.record({ status: fc.integer() }) }),
    fc.record({ finalizeBlock: fc.record({ txResults: fc.array(result, { maxLength: 3 }) }) }),
  );
  const property = fc.property(fc.array(response.map(Response.fromPartial), { maxLength: 5 }), (responses) => {
    const writer = new ProtobufWriter();
    const written = responses.map((each) => Response.encode(each, writer).finish());
    expect(written.map(hex)).toEqual(responses.map((each) => hex(Response.encode(each).finish())));
  });
  fc.assert(property, { seed: SEED, numRuns: 40 });
});

test("a frame may reach the limit, and a longer one is refused by its length alone", async () => {
  const message = "x".repeat(LIMIT - 8);
  expect(frame({ echo: { message } })).toHaveLength(3 + LIMIT);
  expect((await exchange(frame({ echo: { message } })))[0].echo.message).toBe(message);
  for (const length of [LIMIT + 1, 2 ** 32, 2 ** 63]) {
    const [{ exception }] = await exchange(Uint8Array.from(varint(length)));
    expect(exception.error).toBe("a frame is larger than the limit of 20000 bytes");
  }
  expect((await exchange(new Uint8Array(11).fill(0x80)))[0].exception.error).toContain("not a varint");
});

test("requests sent without waiting are answered in order", async () => {
  const messages = Array.from({ length: 2000 }, (_, i) => `${i}`.repeat(200));
  const requests = [finalize(1, mixedBlock(1, 20)), ...messages.map((message) => ({ echo: { message } }))];
  const [first, ...rest] = await exchange(Buffer.concat(requests.map(frame)));
  expect(first.finalizeBlock.txResults).toHaveLength(20);
  expect(rest.map(({ echo }) => echo.message)).toEqual(messages);
});

test("random and damaged requests get an answer or an exception, and the node carries on", async () => {
  const txs = mixedBlock(1, 3);
  const samples = [
    { info: { version: "0.38.19" } },
    initChain(),
    { checkTx: { tx: txs[0] } },
    { query: { path: "/accounts", data: Buffer.from("/data?after=/data/1"), height: 1n } },
    { prepareProposal: { txs, maxTxBytes: 500n } },
    { processProposal: { txs } },
    finalize(1),
    finalize(1, txs),
  ].map(frame);
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 4 });
  const damaged = fc.tuple(fc.constantFrom(...samples), edits).map(([sample, changes]) => {
    const bytes = Uint8Array.from(sample);
    for (const [at, byte] of changes) bytes[at % bytes.length] = byte;
    return bytes;
  });
  const noise = fc.uint8Array({ maxLength: 60 });
  const nested = fc.constant(framed(Buffer.alloc(LIMIT, 0x7b)));
  const kinds = [];
  const input = fc.oneof(
    { arbitrary: damaged, weight: 20 },
    { arbitrary: noise.map(framed), weight: 5 },
    noise,
    nested,
  );
  const property = fc.asyncProperty(input, async (bytes) => {
    const responses = await exchange(Buffer.concat([frame({ flush: {} }), bytes]));
    expect(responses[0].flush).toBeDefined();
    expect(responses.slice(0, -1).some(({ exception }) => exception)).toBe(false);
    for (const response of responses) kinds.push(Object.keys(response).find((key) => response[key]));
  });
  await fc.assert(property, { seed: SEED, numRuns: 1000 });
  expect(kinds).toEqual(expect.arrayContaining(["exception", "checkTx", "query", "prepareProposal", "finalizeBlock"]));
  // Damage can turn a request into a valid Commit, and nothing else may move the chain.
  const [{ info }] = await exchange(frame({ info: {} }));
  expect(Number(info.lastBlockHeight)).toBe(kinds.filter((kind) => kind === "commit").length);
});
