// Runs the `@example` that an editor shows for each main export. A line that ends in `; // value` must give that value.
import { readdirSync, readFileSync } from "node:fs";
import * as host from "proviso";
import * as building from "proviso/build";
import * as client from "proviso/client";
import * as dev from "proviso/dev";
import * as json from "proviso/json";
import * as testing from "proviso/testing";
import { afterAll, expect, test } from "vitest";

const filesIn = (folder: string) =>
  readdirSync(folder).flatMap((name) => (name.endsWith(".ts") ? `${folder}/${name}` : []));

function examplesIn(files: string[]) {
  const pattern = /^ \* @example\n((?: \*(?: .*)?\n)+) \*\/\n(?:@\w+\n)*export (?:async )?\w+ (\w+)/gm;
  return files.flatMap((file) =>
    Array.from(readFileSync(file, "utf8").matchAll(pattern), ([, code, name]) => [name, code.replace(/^ \* ?/gm, "")]),
  );
}

const guestExamples = examplesIn(filesIn("sdk/assembly"));
const names =
  "Address, bytesEqual, checkedAdd, claimGain, Param, reason, Rounding, sha256, Transaction, Trigger, u256, Value";
// One build serves them all. It stands in for a new project's file, whose predicate is at_most.
const source = [
  `import { ${names} } from "proviso/sdk";`,
  "export function at_most(amount: u64, limit: u64): bool { return amount <= limit; }",
  ...guestExamples.map(([, code]) => code),
].join("\n");
const guest = await testing.compile("test/fixtures/sdk/examples.ts", { source });
const chain = await dev.startDev();
afterAll(() => chain.close());

const scope = {
  ...host,
  ...building,
  ...client,
  ...dev,
  ...json,
  ...testing,
  expect,
  build: async () => guest,
  compile: async () => guest,
};
const folders = [
  "host",
  "host/value",
  "client/describe",
  "client/dev",
  "client/json",
  "client/rpc",
  "sdk/build",
  "sdk/testing",
];
const examples = examplesIn([...folders.flatMap(filesIn), "client/signers/signer.ts"]);

test.each(examples)("%s", async (_, code) => {
  const checked = code
    .replace(/^(?!const )(.*); \/\/ (.*)$/gm, "expect($1).toEqual($2);")
    .replace("http://127.0.0.1:26657", chain.url);
  await new Function(...Object.keys(scope), `return (async () => { ${checked} })()`)(...Object.values(scope));
});

test("the guest library's examples are predicates", () => {
  expect(guest.names).toHaveLength(guestExamples.length + 1);
  expect(guest.call("covers_fee", [3, 1001]).verdict).toBe("false");
  expect(guest.call("is_open", [{ open: true }]).verdict).toBe("true");
});

test("the main exports have one", () => {
  const main =
    "genesis intent sign transaction adjust call connect startDev parseState build compile TestChain Param u256";
  expect([...examples, ...guestExamples].map(([name]) => name)).toEqual(expect.arrayContaining(main.split(" ")));
});
