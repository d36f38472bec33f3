/* Every release must open test/fixtures/v2, which make-fixture.ts wrote, as the one that released protocol 2 did. */
import { cpSync, readFileSync } from "node:fs";
import { Chain, decode, verifyProof } from "proviso";
import { LmdbStore } from "proviso/lmdb";
import { afterAll, expect, test } from "vitest";
import { verify } from "../../dist/host/lmdb/verify.js";
import { StoreView } from "../../dist/host/lmdb/view.js";
import { at, fingerprint, hex, scratch } from "./workload.js";

const { chainId, stored, next } = JSON.parse(readFileSync("test/fixtures/v2/chain.json", "utf8"));
const folders = scratch();
afterAll(folders.remove);

test("a store of protocol 2 is whole, proves an account, takes its last block back or takes the next", async () => {
  const [folder, other] = [folders.path(), folders.path()];
  for (const copy of [folder, other]) cpSync("test/fixtures/v2/chain", copy, { recursive: true });
  const { problems, warnings } = await StoreView.lend(folder, verify);
  expect([...problems.named, ...warnings.named]).toEqual([]);

  const store = new LmdbStore(folder);
  const chain = new Chain(store, { chainId, workers: 0 });
  const proof = chain.prove("/coin/ben");
  expect({ height: chain.height, hash: hex(chain.hash), accounts: fingerprint(store), proof: hex(proof) }).toEqual(
    stored,
  );
  expect(decode(verifyProof(chain.hash, "/coin/ben", proof).state)).toBe(2n ** 70n - 5n);

  const transactions = next.transactions.map((text) => Buffer.from(text, "hex"));
  const { receipts, hash } = await chain.apply(transactions, at(3));
  expect({ receipts, hash: hex(hash) }).toMatchObject({ receipts: next.receipts, hash: next.hash });
  expect([...chain.list("/spent/2")]).toEqual([]);
  expect(chain.validators.map(({ power }) => power).sort((a, b) => a - b)).toEqual([5, 10]);
  await store.close();

  const earlier = new LmdbStore(other);
  expect(earlier.rollBack()).toBe(true);
  expect(decode(new Chain(earlier, { chainId, workers: 0 }).get("/coin/ben").state)).toBe(2n ** 70n);
  await earlier.close();
});
