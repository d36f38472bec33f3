import { signerId } from "proviso/client";
import { expect, test } from "vitest";
import { folder } from "../cli/folder.js";
import { hex } from "../values.js";
import { wallet } from "./wallets.js";

test("a wallet outside the command signs a file, which then validates", async () => {
  const { write, read, proviso, json } = folder();
  const { account, address } = wallet();
  const predicates = { call: "require_signature", params: [{ $ethereum: address }] };
  write("state.json", { chainId: "c", protocol: 2, genesis: {}, accounts: { "/safe": { state: 0, predicates } } });
  const intent = '{ "chainId": "c", "expiry": 9, "authorizes": ["/safe"], "expects": true }';
  write("tx.json", `// Mine.\n{ "intents": [${intent}], "proposals": { "/safe": { "state": 1 } } }`);

  const typed = proviso("sign", "tx.json", "--typed-data");
  expect(typed.stderr).toMatch(/^warning: .*\/safe/);
  const signature = await account.signTypedData(JSON.parse(typed.stdout));
  const before = read("tx.json");
  for (const [args, message] of [
    [["--ethereum", `${wallet(2n).address}:${signature}`], "this is not the signature of"],
    [["--ethereum", signature], "takes two parts"],
    [[], "nothing to sign with"],
  ]) {
    expect(proviso("sign", "tx.json", ...args)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
  }
  expect(read("tx.json")).toBe(before);

  const id = hex(signerId({ ethereum: address }));
  expect(json("sign", "tx.json", "--ethereum", `${address}:${signature}`).data.keys).toEqual([id]);
  expect(read("tx.json")).toMatch(/^\/\/ Mine.*"ethereum:\w{40}": \{ ?"\$bytes"/s);
  const { status, stdout } = proviso("validate", "state.json", "tx.json", "--explain");
  expect([status, stdout]).toEqual([0, expect.stringContaining(`(Ethereum ${address.toLowerCase()})`)]);
});
