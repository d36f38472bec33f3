import assert from "node:assert/strict";
import { connect } from "proviso/client";
import { ics23, run } from "./tools.js";

const base64 = (bytes) => Buffer.from(bytes).toString("base64");
const flipped = (bytes) => bytes.map((byte, i) => (i === bytes.length - 1 ? byte ^ 1 : byte));

/** Holds one validator's answers against another's headers, with Go's ICS-23 library and with the client. */
export async function checkProofs(prover, witness, present: string[], absent: string[]) {
  const claims = [];
  for (const address of [...present, ...absent]) {
    const data = Buffer.from(address);
    const { code, value, height, proof } = await prover.rpc.abciQuery({ path: "/account", data, prove: true });
    assert.equal(code, present.includes(address) ? 0 : 2, address);
    claims.push({ height, key: data, value: code === 0 ? value : undefined, proof: proof.ops[0].data });
  }
  const cases = [];
  for (const { height, ...claim } of claims) {
    await witness.reaches(height + 1);
    const honest = { ...claim, root: (await witness.rpc.block(height + 1)).block.header.appHash };
    const lies = claim.value
      ? [{ value: flipped(claim.value) }, { value: undefined }]
      : [{ value: Uint8Array.of(1) }, { key: Buffer.from(present[0]) }];
    lies.push({ root: flipped(honest.root) });
    cases.push([honest, true], ...lies.map((lie) => [{ ...honest, ...lie }, false]));
  }
  const checking = run(await ics23());
  const asJson = (claim) => Object.fromEntries(Object.entries(claim).map(([k, bytes]) => [k, bytes && base64(bytes)]));
  checking.child.stdin.end(JSON.stringify(cases.map(([claim]) => asJson(claim))));
  assert.deepEqual(
    JSON.parse((await checking).stdout),
    cases.map(([, verdict]) => verdict),
  );

  const headers = await connect(witness.url);
  const client = await connect(prover.url, { trust: (height) => headers.header(height) });
  assert.ok(await client.account(present[0]));
  assert.equal(await client.account(absent[0]), undefined);
  console.log(`Go's ics23 accepts ${claims.length} proofs against real headers, and refuses ${3 * claims.length} lies`);
}
