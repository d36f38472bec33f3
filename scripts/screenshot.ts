// Makes docs/images/rejection.png: a transfer that the example token refuses, as `validate --html` explains it.
import { fileURLToPath } from "node:url";
import * as proviso from "proviso";
import { formatState, formatTransaction } from "proviso/json";
import { trade } from "../examples/protocol-1/terms.js";
import { compileToken, signed, Token } from "../examples/token/token.js";
import { launchChromium } from "./chromium.js";
import { explainedPage } from "./explained-page.js";

const { any, call, genesis, keyPair, MemoryState, proposal, raw, replaceState, std, transaction } = proviso;
const [minter, aliceKey, bobKey] = [1, 2, 3].map((byte) => keyPair(new Uint8Array(32).fill(byte)));
const usdx = new Token("/token/usdx", minter.publicKey);
const [alice, bob] = [`${usdx.address}/alice`, `${usdx.address}/bob`];

function ownedBy(address: string, { publicKey }: proviso.KeyPair): proviso.Tree {
  return any(std.gainsAtLeast(proposal(address), 0), std.requireEd25519Signature(publicKey));
}

const accounts = {
  "/token": { state: raw(await compileToken()), predicates: call("/token", "registry") },
  [usdx.address]: { state: 125, predicates: usdx.guard },
  [alice]: { state: 100, predicates: ownedBy(alice, aliceKey) },
  [bob]: { state: 25, predicates: ownedBy(bob, bobKey) },
};
const stage = { chainId: "example", admin: minter, height: 42, pace: 1 };
const state = formatState({
  ...stage,
  state: new MemoryState(genesis({ accounts })),
  time: new Date("2030-01-31T12:00Z"),
});
const transfer = transaction({
  intents: [signed(stage, [alice], trade(alice, 10, bob, 10), aliceKey)],
  proposals: [replaceState(alice, 90), replaceState(bob, 135)],
});

const browser = await launchChromium();
try {
  const page = await browser.newPage({ viewport: { width: 920, height: 400 }, deviceScaleFactor: 2 });
  await page.setContent(explainedPage(state, formatTransaction(transfer)));
  await page.getByText("Intent 0", { exact: true }).click();
  await page.screenshot({
    path: fileURLToPath(new URL("../docs/images/rejection.png", import.meta.url)),
    fullPage: true,
  });
} finally {
  await browser.close();
}
