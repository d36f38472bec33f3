import { readdirSync, utimesSync, writeFileSync } from "node:fs";
import { Chain, MemoryState } from "proviso";
import { parseState } from "proviso/json";
import { LmdbStore } from "proviso/lmdb";
import { afterAll, expect, test } from "vitest";
import { genesisIn, openGenesis } from "../../dist/cli/genesis-file.js";
import { StateStream } from "../../dist/client/json/state-stream.js";
import { account, chainId, fingerprint, hex, scratch } from "./workload.js";

const folders = scratch();
afterAll(folders.remove);

/** Enough for three runs, with everything that could mislead a search for their ends. */
const WALLETS = Array.from({ length: 150 }, (_, i) => {
  const state = JSON.stringify({ accounts: {}, note: `é"}, //${"x".repeat(1000)}\\`, n: [i] });
  return `  "/coin/${i}": { "state": ${state}, /* }, " **/ "predicates": true } // ] "\n`;
});
const text = (before, wallets = WALLETS, after = "") =>
  `{ ${before} "accounts" /* { */ : {\n${wallets.join(",")}, "/coin": { "predicates": false },\n}${after} }`;

function streamed(content) {
  const bytes = Buffer.from(content);
  const stream = StateStream.open({ size: bytes.length, read: (a, b) => bytes.subarray(a, b) }, { file: "s.json" });
  return { chainId: stream.chainId, state: new MemoryState(stream.accounts()) };
}

function outcome(read) {
  try {
    const { chainId, state } = read();
    return { chainId, accounts: fingerprint(state) };
  } catch (error) {
    expect(error.name).toBe("InputError");
    const [{ message, line, column }] = error.diagnostics;
    return { message, line, column };
  }
}

const broken = (from, to) => WALLETS.with(120, WALLETS[120].replace(from, to));

test.each([
  [true, text('"chainId": "a", "genesis": true, "protocol": 2,')],
  [true, text("", WALLETS, ', "protocol": 2, "chainId": "z", "genesis": {}')],
  [true, `\ufeff${text('"protocol": 2,', [...WALLETS, '"/": { "predicates": true }']).replaceAll("\n", "\r\n")}`],
  [true, text("", broken("/coin/120", "/no/parent"))],
  [false, text('"genesis": true,', broken("/coin/120", "/no/parent"))],
  [false, text('"genesis": true,', broken("/coin/120", "/std/mine"))],
  [false, text('"protocol": 2,')],
  [false, text('"protocol": 2, "genesis": true,', broken("/coin/120", "/validators"))],
  [false, text("", broken("/coin/120", "/pinned"))],
  [false, text("", broken("/coin/120", "coin"))],
  [false, text("", broken("predicates", "guard"))],
  [false, text("", broken("true }", "true },"))],
  [false, text("", broken("true }", "true ]"))],
  [false, text("", broken("[120]", "[120"))],
  [false, text("", WALLETS, ',\n "hight": 1')],
  [false, text('"protocol": 9,')],
  [false, text("").slice(0, 140_000)],
])("a streamed state file means what a parsed one does, errors and their places too: %#", (isGood, content) => {
  const expected = outcome(() => parseState(Buffer.from(content), { file: "s.json" }));
  expect("accounts" in expected).toBe(isGood);
  expect(outcome(() => streamed(content))).toEqual(expected);
});

test("an address is refused when it comes again, however much later", () => {
  const content = text("", broken("/coin/120", "/coin/1"));
  expect(outcome(() => streamed(content))).toEqual({ message: 'repeated key "/coin/1"', line: 122, column: 4 });
});

test("a large genesis is read once, and again only if the file has changed", async () => {
  const file = folders.path("genesis.json");
  const wallets = Array.from(
    { length: 12 },
    (_, i) => `"/coin/${i}": { "state": "${"x".repeat(1e5)}", "predicates": true }`,
  );
  const content = text(`"chainId": "${chainId}", "protocol": 2, "genesis": true,`, wallets);
  writeFileSync(file, content);
  const store = new LmdbStore(folders.path());
  let reads = 0;
  function start() {
    const { accounts } = openGenesis(file);
    const genesis = {
      ...accounts,
      *[Symbol.iterator]() {
        reads++;
        yield* accounts;
      },
    };
    return hex(new Chain(store, { chainId, genesis }).hash);
  }
  const expected = hex(new Chain(parseState(content).state, { chainId }).hash);
  expect([start(), start(), reads]).toEqual([expected, expected, 1]);
  utimesSync(file, 1, 1);
  expect([start(), start(), reads]).toEqual([expected, expected, 2]);
  writeFileSync(file, content.replace("xx", "xy"));
  expect(start).toThrow("with another genesis");
  expect(() => [...genesisIn(Buffer.from(text("", wallets)), "app_state").accounts]).toThrow("has no root account");
  await store.close();
});

test("a first commit of many transactions is still all or nothing", async () => {
  const folder = folders.path();
  const store = new LmdbStore(folder);
  const large = account(new Uint8Array(9 << 20));
  function* writes(fails) {
    for (const address of ["/a", "/b", "/c"]) yield { address, account: large };
    if (fails) throw new Error("broke off");
  }
  expect(() => store.commit(writes(true), Uint8Array.of(1))).toThrow("broke off");
  expect([store.head(), [...store.list()]]).toEqual([undefined, []]);
  store.commit(writes(false), Uint8Array.of(1));
  await store.close();
  const again = new LmdbStore(folder);
  expect(Array.from(again.list(), ([address]) => address)).toEqual(["/a", "/b", "/c"]);
  await again.close();
  expect(readdirSync(folder).sort()).toEqual(["data.mdb", "format", "lock.mdb", "owner.lock"]);
});
