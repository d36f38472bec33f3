/* Runs the manual's example in Chromium, with its virtual authenticator and viem as the wallet: npm run test:passkey. */
import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:http";
import { build } from "esbuild";
import { decode, decodeTransaction, genesis, MemoryState, Validator } from "proviso";
import { createWalletClient, custom } from "viem";
import { privateKeyToAccount } from "viem/accounts";
import { launchChromium } from "../../scripts/chromium.js";
import { filesOf, readPage } from "../docs.js";

const contents = `${filesOf(readPage("docs/signers.md"))["two-of-two.js"]}
  import { encodeTransaction, genesis, MemoryState, transaction, Validator } from "proviso";
  const state = new MemoryState(genesis({ protocol: 2 }));
  const validator = new Validator({ chainId: "demo" });
  /** The transaction, and what the page's own validator makes of it. */
  export function judged(signed) {
    const bytes = encodeTransaction(transaction({ intents: [signed] }));
    const { code, gasUsed } = validator.validate(bytes, state, { height: 1, time: new Date(0) });
    return { bytes: [...bytes], code, gasUsed };
  }
  export const asking = ({ id }) => intent({ chainId: "demo", expiry: 100, expects: std.requireSignature(id) });
  export { createPasskey, passkeySigner, phone };`;
const { outputFiles } = await build({
  stdin: { contents, resolveDir: "." },
  bundle: true,
  format: "esm",
  write: false,
});
const server = createServer(({ url }, response) => {
  const [type, body] =
    url === "/app.js" ? ["javascript", outputFiles[0].text] : ["html", "<!doctype html><title>App</title>"];
  response.writeHead(200, { "content-type": `text/${type}` }).end(body);
});
await once(server.listen(0, "127.0.0.1").unref(), "listening");

const state = new MemoryState(genesis({ protocol: 2 }));
const validator = new Validator({ chainId: "demo" });
let passed = 0;

/** The browser's portable code and Node's native code must give one receipt. */
function check(expected: string, { bytes, ...inPage }): void {
  const { code, gasUsed } = validator.validate(Uint8Array.from(bytes), state, { height: 1, time: new Date(0) });
  assert.deepEqual({ code, gasUsed }, inPage);
  assert.equal(code, expected);
  passed++;
}

const browser = await launchChromium();
try {
  const page = await browser.newPage();
  const account = privateKeyToAccount(`0x${"11".repeat(32)}`);
  const request = async ({ method, params }) =>
    method === "eth_requestAccounts" ? [account.address] : account.signTypedData(JSON.parse(params[1]));
  await page.exposeFunction("walletRequest", createWalletClient({ transport: custom({ request }) }).request);
  await page.addInitScript("window.ethereum = { request: (request) => walletRequest(request) }");
  const devtools = await page.context().newCDPSession(page);
  await devtools.send("WebAuthn.enable");
  const { authenticatorId } = await devtools.send("WebAuthn.addVirtualAuthenticator", {
    options: {
      protocol: "ctap2",
      transport: "internal",
      hasResidentKey: true,
      hasUserVerification: true,
      isUserVerified: true,
    },
  });
  const passkeys = async () => (await devtools.send("WebAuthn.getCredentials", { authenticatorId })).credentials.length;
  const inPage = (code: string) => page.evaluate(`import("/app.js").then(async (app) => { ${code} })`);
  const signWith = (signer: string) =>
    inPage(`const signer = ${signer}; return app.judged(await signer.sign(app.asking(signer)));`);

  // The second visit uses the passkey that the first one kept.
  for (const _ of ["first", "second"]) {
    await page.goto(`http://localhost:${server.address().port}/`);
    check("accepted", await inPage("return app.judged(app.signed)"));
    assert.equal(await passkeys(), 1);
  }

  // Chromium adds a key to about one clientDataJSON in five, and half of its signatures have a high s.
  let extraKeys = 0;
  for (let round = 0; round < 20 || extraKeys === 0; round++) {
    assert.ok(round < 200, "Chromium no longer adds keys to clientDataJSON");
    const result = await signWith("app.phone");
    check("accepted", result);
    const [{ bytes }] = decodeTransaction(Uint8Array.from(result.bytes)).intents[0].calldata.values();
    if (Object.keys(JSON.parse(Buffer.from(decode(bytes)[1]).toString())).length > 4) extraKeys++;
  }

  check("accepted", await signWith('app.passkeySigner(await app.createPasskey({ name: "ann", rpId: "localhost" }))'));
  assert.equal(await passkeys(), 2, "a second passkey of the same name must not replace the first");
  const otherKey = '(await app.createPasskey({ name: "ben" })).publicKey';
  check(
    "intent-refused",
    await signWith(`app.passkeySigner({ ...JSON.parse(localStorage.passkey), publicKey: ${otherKey} })`),
  );

  const kept = (options: string) => signWith(`app.passkeySigner(JSON.parse(localStorage.passkey), ${options})`);
  await assert.rejects(kept("{ signal: AbortSignal.abort() }"), /AbortError/);
  await devtools.send("WebAuthn.setUserVerified", { authenticatorId, isUserVerified: false });
  await assert.rejects(kept('{ userVerification: "required" }'), /NotAllowedError/);
  check("accepted", await kept('{ userVerification: "discouraged" }'));
  console.log(
    `Chromium ${browser.version()}: ${extraKeys} of the assertions had extra keys\n${passed} passed, 0 failed`,
  );
} finally {
  await browser.close();
  server.close();
}
