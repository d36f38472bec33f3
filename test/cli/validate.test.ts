import { existsSync, readFileSync, statSync, truncateSync } from "node:fs";
import { decode, encodeTransaction, keyPair, Validator } from "proviso";
import { formatKey, parseIntent, parseKey, parseState, parseTransaction } from "proviso/json";
import { describe, expect, it, vi } from "vitest";
import { predicateModule } from "../wat.js";
import { folder } from "./folder.js";
import { HOSTILE, hostileModule, SHOWN } from "./hostile.js";

const { proviso, run, json, write, read, bytes, path } = folder();
const equal = (a, b) => ({ call: "equal", params: [a, b] });
const owned = { call: "require_ed25519_signature", params: [{ $publicKey: "keys/alice.key" }] };
const set = (value) => ({ proposals: { "/counter": { state: value } } });
const terms = { chainId: "test", expiry: 9, authorizes: ["/safe/a"], expects: true };

write("keys/alice.key", formatKey(keyPair()));
write("hostile.wasm", hostileModule());
write("loop.wasm", predicateModule("(loop (br 0)) (i32.const 1)"));
write("state.json", {
  genesis: true,
  accounts: {
    "/counter": {
      state: 0,
      predicates: { call: "sum_of", params: [{ $proposal: "/counter" }, { $account: "/counter" }, 1] },
    },
    "/safe": { predicates: owned },
    "/safe/a": { state: 1, predicates: true },
    "/safe/b": { state: 1, predicates: true },
    "/code": { state: { $module: "hostile.wasm" }, predicates: false },
  },
});
write("one.json", set(1));

describe("validate", () => {
  it("shows the fields of a long record that change", () => {
    const state = { about: "x".repeat(200), bids: { ann: 1, "b\u001bo": 2 }, closes: { $time: [0, 0] } };
    const predicates = { call: "is_nil", params: [{ $proposal: "/a" }] };
    write("long.json", { genesis: true, accounts: { "/a": { state, predicates } } });
    write("bid.json", { proposals: { "/a": { state: { ...state, bids: { ann: 3, cy: [4] } } } } });
    const shown = '.bids.ann: 1 → 3; .bids["b\\u001bo"]: 2 → absent; .bids.cy: absent → [4]';
    expect(proviso("validate", "long.json", "bid.json", "--explain").stdout.split(shown)).toHaveLength(3);
  });

  it.each([
    [{ accounts: { "/counter": { predicates: equal(1, 1) } } }, set(1), '"genesis": true in its file'],
    [{ accounts: { "/counter": { guard: true } } }, set(1), 'did you mean "predicates"?'],
    [{ genesis_time: "2030-01-01T00:00:00Z" }, set(1), "found CometBFT's genesis"],
    [{}, { proposals: { "/counter": 1 } }, 'write { "state": ... }'],
    [{}, { intents: [{ ...terms, expiry: "2030-01-01" }] }, "an expiry is a block height"],
  ])("says how to mend a newcomer's files %#", (state, transaction, advice) => {
    write("first.json", state);
    const { stdout, stderr } = run(["validate", "first.json", "-"], JSON.stringify(transaction));
    expect(stdout + stderr).toContain(advice);
  });

  it("points from Podlog, records and a key's name to what reads them", () => {
    write("a.podlog", "REQUEST(Equal(key, 1))");
    expect(proviso("inspect", "a.podlog").stderr).toContain("proviso podlog check");
    expect(run(["inspect", "-"], '[{ "value": 1, "signWith": "a.key" }]').stderr).toContain("--records");
    expect(proviso("solve", "a.podlog", "--bind", "key=keys/alice.key").stderr).toContain('"$publicKey"');
  });

  it("judges in order, from JSON, arrays, binary and standard input, and writes the state after", () => {
    write("many.json", [set(5), set(2)]);
    write("three.bin", encodeTransaction(parseTransaction(JSON.stringify(set(3)))));
    const args = ["validate", "state.json", "one.json", "many.json", "three.bin", "-", "-o", "after.json", "--json"];
    const { status, stdout } = run(args, JSON.stringify(set(4)));
    const { receipts } = JSON.parse(stdout);
    expect([status, receipts.map(({ accepted }) => accepted)]).toEqual([1, [true, false, true, true, true]]);
    expect(receipts[1]).toMatchObject({ name: "many.json[0]", code: "guard-refused" });
    expect(decode(parseState(read("after.json")).state.get("/counter").state)).toBe(4);
  });

  it("explains with the verdict and gas that validate gives", () => {
    const expects = {
      any: [
        equal({ $calldata: "absent" }, 1),
        { call: "p", code: "/code", params: [HOSTILE] },
        { all: [equal({ $block: "height" }, 7), { call: "p", code: { $module: "loop.wasm" } }, equal(1, 1)] },
      ],
    };
    write("tx.json", { intents: [{ ...terms, expects }], gasLimit: 900_000 });
    const options = { file: path("x"), readFile: (file) => bytes(file.slice(path("").length)) };
    const { state } = parseState(read("state.json"), options);
    const receipt = new Validator({ chainId: "test" }).validate(parseTransaction(read("tx.json"), options), state, {
      height: 7,
      time: new Date(),
    });

    const args = ["validate", "state.json", "tx.json", "--height", "7", "--explain"];
    const [explained] = json(...args).data.receipts;
    expect(explained).toMatchObject({ code: "out-of-gas", gasUsed: receipt.gasUsed });
    const [missing, hostile, rest] = explained.trees[0].trace.children;
    expect(missing).toMatchObject({ verdict: "failed", params: [{ missing: true }, { value: 1 }] });
    expect(hostile).toMatchObject({ verdict: "false", reason: HOSTILE, logs: [HOSTILE] });
    expect(rest.children.map(({ verdict }) => verdict)).toEqual(["true", "out-of-gas", "skipped"]);

    const { stdout } = proviso(...args, "--html", "page.html");
    for (const part of ['missing  (calldata "absent")', "7  (block height)", `log: ${SHOWN}`, "equal: skipped"]) {
      expect(stdout).toContain(part);
    }
    for (const raw of ["\x1b", "\u202e"]) expect(stdout + read("page.html")).not.toContain(raw);
    expect(read("page.html")).not.toMatch(/<script|<img/);
  });

  it("names the change that a signer did not authorize", () => {
    write("greedy.json", { intents: [terms], proposals: { "/safe/a": { state: 0 }, "/safe/b": { delete: true } } });
    expect(proviso("sign", "greedy.json", "-k", "keys/alice.key").status).toBe(0);
    expect(proviso("validate", "state.json", "greedy.json", "--explain").stdout).toMatch(
      /Guard of \/safe {2}\w{12}… did not authorize \/safe\/b\n/,
    );
  });

  it("takes the chain and the time from the command line", () => {
    const expects = equal({ $block: "time" }, { $time: "2030-01-01T00:00:00Z" });
    write("timed.json", { intents: [{ ...terms, expects }] });
    const args = ["validate", "state.json", "timed.json", "--time", "2030-01-01T01:00:00+01:00"];
    expect(proviso(...args).status).toBe(0);
    expect(proviso(...args, "--chain-id", "other").stdout).toContain("wrong-chain");
  });

  it("never writes over an input, even one that a file names", () => {
    const before = read("keys/alice.key");
    expect(proviso("validate", "state.json", "one.json", "--html", "./keys/../keys/alice.key").status).toBe(2);
    expect(read("keys/alice.key")).toBe(before);
  });

  it("gives bad input's place as JSON, and writes nothing", () => {
    write("typo.json", '{\n  "proposal": {}\n}');
    const diagnostics = [{ file: "typo.json", line: 2, column: 3, help: 'did you mean "proposals"?' }];
    expect(json("validate", "state.json", "one.json", "typo.json", "-o", "never.json")).toMatchObject({
      status: 2,
      data: { diagnostics },
    });
    expect(existsSync(path("never.json"))).toBe(false);
  });

  it("loads no compiler and no database, which would slow its start", () => {
    vi.stubEnv("NODE_DEBUG", "esm");
    const { stderr } = proviso("validate", "state.json", "one.json", "--explain");
    vi.unstubAllEnvs();
    // Each bundle names the files that it holds.
    const bundles = new Set(stderr.match(/file:\S*?\/dist\/bin\/[\w-]+\.js/g));
    const held = [...bundles].flatMap((url) => readFileSync(new URL(url), "utf8").match(/^\/\/ dist\/.*/gm) ?? []);
    expect(held).toContain("// dist/host/validator.js");
    expect(held.filter((file) => /\/sdk\/(build|podlog|solver)\/|\/lmdb\//.test(file))).toEqual([]);
    expect(stderr.match(/file:\S*\/node_modules\/(assemblyscript|lmdb)\//)).toBe(null);
  });

  it("notices swapped arguments", () => {
    expect(proviso("validate", "one.json", "state.json").stderr).toContain("expected a state, found a transaction");
  });
});

describe("keygen and sign", () => {
  it("makes an owner-only key, replaces nothing, and never prints the seed", () => {
    const made = json("keygen", "bob.key").data;
    const text = read("bob.key");
    expect(made.publicKey).toBe(Buffer.from(parseKey(text).publicKey).toString("hex"));
    if (process.platform !== "win32") expect(statSync(path("bob.key")).mode & 0o777).toBe(0o600);
    expect([proviso("keygen", "bob.key").status, read("bob.key")]).toEqual([2, text]);
    expect(json("inspect", "bob.key").data).toEqual({ kind: "key", publicKey: made.publicKey });

    write("broken.key", text.replace('"seed":', '"seed"'));
    const { status, stderr } = proviso("inspect", "broken.key");
    expect(status).toBe(2);
    expect(stderr).not.toContain(JSON.parse(text).seed.slice(0, 16));
  });

  it("signs in place, keeping comments, line ends and encoding", () => {
    const lines = ["\ufeff{", '\t"chainId": "test", // é', '\t"expiry": 9,', '\t"expects": true // last', "}"];
    write("wide.json", Buffer.from(lines.join("\r\n"), "utf16le"));
    write("carol.key", formatKey(keyPair()));
    proviso("sign", "wide.json", "-k", "keys/alice.key", "-k", "carol.key", "-k", "carol.key");
    const signed = Buffer.from(bytes("wide.json")).toString("utf16le").split("\r\n");
    expect(signed).toEqual([
      ...lines.slice(0, 3),
      '\t"expects": true, // last',
      expect.stringMatching(/^\t"calldata"/),
      "}",
    ]);
    expect(json("inspect", "wide.json").data.signatures.map(({ valid }) => valid)).toEqual([true, true]);
    expect(parseIntent(bytes("wide.json")).calldata.size).toBe(2);
  });

  it("does not guess among intents, and signs a copy of the one chosen", () => {
    write("two.json", { intents: [{ ...terms, salt: "01" }, terms], proposals: { "/safe/a": { state: 0 } } });
    const before = read("two.json");
    expect(proviso("sign", "two.json", "-k", "keys/alice.key").stderr).toContain("choose one with --intent");
    proviso("sign", "two.json", "-k", "keys/alice.key", "--intent", "1", "-o", "two.bin");
    expect([read("two.json"), proviso("validate", "state.json", "two.bin").status]).toEqual([before, 0]);
    proviso("convert", "two.bin", "back.json");
    expect(encodeTransaction(parseTransaction(read("back.json")))).toEqual(bytes("two.bin"));
  });
});

describe("inspect", () => {
  it("lists a state's accounts", () => {
    const { stdout } = proviso("inspect", "state.json", "--under", "/safe");
    expect(stdout).toMatch(/^3 accounts.*\n\naddress +state +guard\n\/safe +null +require_ed25519_signature\(0x/);
  });

  it("sums up a state by group", () => {
    const wallet = (state) => ({ state, predicates: true });
    write("groups.json", { accounts: { "/coin/ann": wallet({ balance: 5 }), "/coin/ben": wallet({ balance: 9 }) } });
    const { groups } = json("inspect", "groups.json", "--overview").data;
    expect(groups).toMatchObject([{ fields: expect.arrayContaining([expect.objectContaining({ min: 5, max: 9 })]) }]);
  });

  it("keeps a diagram's labels as text, and the diagram within Mermaid's limits", () => {
    const predicates = { call: "_p_", code: "/end", params: [{ $account: "/_x_" }] };
    const accounts = Array.from({ length: 300 }, (_, i) => [`/a${i}`, { predicates }]);
    write("wide-state.json", { accounts: Object.fromEntries(accounts) });
    const { stdout } = proviso("inspect", "wide-state.json", "--mermaid");
    expect(stdout).toContain(
      'n1("/end"):::absent\n  n0 -->|"#95;p#95;"| n1\n  n2("/#95;x#95;"):::absent\n  n0 -.->|"account"| n2',
    );
    expect(stdout.match(/->/g).length).toBeLessThanOrEqual(500);
    expect(stdout).toMatch(/\d+ more accounts not drawn/);
  });
});

describe("files past a limit, under a 512 MB heap", () => {
  const deep = (i) => `"/${i}${"/a".repeat(15)}":{"predicates":true}`;
  it.each([
    ["2,000,000 keys, values and escapes", `[${"[],".repeat(10_000_000)}]`],
    ["nests more than 500 deep", "[".repeat(30_000_000)],
    ["250,000 addresses", `{"accounts":{${Array.from({ length: 20_000 }, (_, i) => deep(i))}}}`],
  ])("%s", (message, text) => {
    write("big.json", text);
    expect(proviso("inspect", "big.json")).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
  });

  it("a file over 32 MiB", () => {
    write("huge.json", "");
    truncateSync(path("huge.json"), 33 << 20);
    expect(proviso("inspect", "huge.json").stderr).toContain("larger than the limit of 33,554,432 bytes");
  });
});
