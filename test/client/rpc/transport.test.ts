import { once } from "node:events";
import { createServer } from "node:http";
import { encode as pack, decode as unpack } from "@msgpack/msgpack";
import fc from "fast-check";
import { decode, encode, float, keyPair, Timestamp } from "proviso";
import { connect, msgpackOptions } from "proviso/client";
import { describe, expect, it } from "vitest";

async function against(handler, use) {
  const server = createServer(handler).listen(0, "127.0.0.1");
  await once(server, "listening");
  try {
    return await use(`http://127.0.0.1:${server.address().port}`);
  } finally {
    server.closeAllConnections();
    server.close();
  }
}
const failure = (url, options) => connect(url, options).catch((error) => error);
const answering = (status, body) => (_, response) => response.writeHead(status).end(body);

describe("what is no node", () => {
  it.each([
    [answering(200, "<html>\x1b[2J"), "bad-answer", /is not CometBFT's RPC: it answers HTTP 200, "<html>\\u001b/],
    [answering(200, '{"result":null}'), "bad-answer", /cannot read the answer/],
    [answering(200, '{"result":{"response":{"data":"kvstore"}}}'), "bad-answer", /is not Proviso/],
    [answering(502, "Bad Gateway"), "unreachable", /Bad Gateway/],
    [answering(429, ""), "busy", /HTTP 429/],
    [answering(401, ""), "refused", /HTTP 401/],
    [(request) => request.destroy(), "unreachable", /cannot reach/],
  ])("gets a typed error: %#", async (handler, code, message) => {
    expect(await against(handler, failure)).toMatchObject({
      name: "RpcError",
      code,
      message: expect.stringMatching(message),
    });
  });

  it("times out in the middle of an answer, and can be aborted", async () => {
    const stalling = (_, response) => response.write("{");
    expect((await against(stalling, (url) => failure(url, { timeout: 50 }))).code).toBe("timeout");
    expect((await against(stalling, (url) => failure(url, { signal: AbortSignal.timeout(20) }))).code).toBe("aborted");
  });

  it("sends a URL's password, and keeps it and the path out of messages", async () => {
    let sent = [];
    const handler = (request, response) => {
      sent = [request.url, request.headers.authorization];
      response.writeHead(403).end();
    };
    const error = await against(handler, (url) => failure(`${url.replace("//", "//ann:s%40cret@")}/key`));
    expect(sent).toEqual(["/key", `Basic ${btoa("ann:s@cret")}`]);
    expect(error.message).not.toMatch(/cret|key/);
  });

  it("refuses bad options before it sends anything", async () => {
    await expect(connect("localhost:26657")).rejects.toThrow(/is not a node's URL/);
    await against(
      () => expect.unreachable(),
      (url) => expect(connect(url, { timeout: -1 })).rejects.toThrow(/timeout must be/),
    );
  });
});

describe("the options for @msgpack/msgpack", () => {
  it("write what Proviso reads as the same value, and read what Proviso writes", () => {
    const wide = fc.bigInt(2n ** 64n, 2n ** 256n - 1n);
    const { value } = fc.letrec((tie) => ({
      value: fc.oneof(
        { maxDepth: 3 },
        fc.oneof(
          fc.integer(),
          wide,
          wide.map((n) => -n),
          fc.string(),
          fc.date({ noInvalidDate: true }),
          fc.constant(new Timestamp(1, 1)),
        ),
        fc.array(tie("value"), { maxLength: 3 }),
        fc.dictionary(fc.stringMatching(/^[a-z]{0,3}$/), tie("value"), { maxKeys: 3 }),
        fc.uniqueArray(fc.bigInt(0n, 2n ** 70n), { maxLength: 3 }).map((items) => new Set(items)),
      ),
    }));
    fc.assert(
      fc.property(value, (given) => {
        expect(encode(decode(pack(given, msgpackOptions.encode)))).toEqual(encode(given));
        expect(encode(unpack(encode(given), msgpackOptions.decode))).toEqual(encode(given));
      }),
      { seed: 19, numRuns: 200 },
    );
    expect(unpack(encode(2n ** 64n - 1n), msgpackOptions.decode)).toBe(2n ** 64n - 1n);
    expect(decode(pack(2 ** 40, msgpackOptions.encode))).toBe(2 ** 40);
  });

  it("throw for what the library would spoil", () => {
    for (const spoiled of [new Map([[1, 2]]), float(1), 2n ** 60n, 2n ** 256n, keyPair()]) {
      expect(() => pack([spoiled], msgpackOptions.encode)).toThrow(expect.objectContaining({ name: "EncodingError" }));
    }
    expect(() => unpack(encode(new Map([[1, 2]])), msgpackOptions.decode)).toThrow(/keys are strings/);
  });
});
