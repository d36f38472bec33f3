// In Chromium: the browser bundles, the explorer of `proviso dev`, and the shop example with a virtual passkey.
// With a folder as its argument, it leaves screenshots there.
import assert from "node:assert/strict";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import type { Browser, Page } from "playwright-core";
import { all, any, call, calldata, create, genesis, intent, raw, replaceState } from "proviso";
import { connect } from "proviso/client";
import { startDev } from "proviso/dev";
import { createServer } from "vite";
import { HOSTILE, hostileModule, SHOWN } from "../test/cli/hostile.js";
import { BUNDLERS, limitOf, PROGRAMS } from "./bundles.js";
import { launchChromium } from "./chromium.js";

const [screenshots] = process.argv.slice(2);
const LAYOUTS = [
  ["light", 1280],
  ["dark", 1280],
  ["light", 360],
] as const;

/** A page, and whatever goes wrong in it. */
async function open(browser: Browser): Promise<{ page: Page; faults: string[] }> {
  const page = await browser.newPage();
  const faults: string[] = [];
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("dialog", (dialog) => dialog.dismiss().then(() => faults.push("a dialog")));
  return { page, faults };
}

async function checkLayouts(page: Page, name: string): Promise<void> {
  for (const [colorScheme, width] of LAYOUTS) {
    await page.emulateMedia({ colorScheme });
    await page.setViewportSize({ width, height: 800 });
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), width, `${name} scrolls sideways`);
    if (screenshots)
      await page.screenshot({ path: join(screenshots, `${name}-${colorScheme}-${width}.png`), fullPage: true });
  }
}

async function checkBundles(browser: Browser): Promise<void> {
  for (const [name, program] of Object.entries(PROGRAMS)) {
    for (const [bundler, bundle] of Object.entries(BUNDLERS)) {
      const content = await bundle(program);
      const { page, faults } = await open(browser);
      await page.addScriptTag({ content, type: "module" });
      await page.waitForFunction("globalThis.result === true").catch(() => assert.fail(`${name}: ${faults}`));
      await page.close();
      const size = Buffer.byteLength(content);
      console.log(`${(size / 1000).toFixed(1).padStart(6)} kB  ${name}, with ${bundler}`);
      assert.ok(size < limitOf(name), "the bundle is too large");
    }
  }
}

async function checkExplorer(browser: Browser): Promise<void> {
  const chainId = "</title><script>alert(1)</script>";
  const accounts = {
    "/code": { state: raw(hostileModule()), predicates: any() },
    "/open": { state: null, predicates: all() },
  };
  const chain = await startDev({ chainId, genesis: genesis({ protocol: 2, accounts }) });
  try {
    const client = await connect(chain.url);
    const { page, faults } = await open(browser);
    const staysText = async (name: string): Promise<void> => {
      assert.equal(await page.locator("body script").count(), 1);
      assert.equal(await page.locator("body :is(img, iframe, link, [onerror])").count(), 0);
      assert.ok((await page.locator("nav").innerText()).includes(chainId));
      await checkLayouts(page, name);
    };
    await page.goto(chain.url);
    await page.locator('[data-key="/std"] > summary').click({ position: { x: 5, y: 10 } });

    const long = `/open/${"w".repeat(240)}`;
    const expects = call("/code", "p", HOSTILE, calldata(HOSTILE), "w".repeat(3000));
    await client.submit({ proposals: [create(long, { [HOSTILE]: HOSTILE }, expects), replaceState("/open", HOSTILE)] });
    const refused = intent({ chainId, expiry: 9, authorizes: [long], expects, calldata: { [HOSTILE]: HOSTILE } });
    await client.submit({ intents: [refused] });
    await client.submit(new TextEncoder().encode(HOSTILE));
    await page.getByText("✗ malformed").waitFor();
    assert.deepEqual(await page.locator(".entry .verdict").allInnerTexts(), [
      "✗ malformed",
      "✗ intent-refused",
      "✓ accepted",
    ]);
    assert.ok(
      await page.locator('[data-key="/std"] > .below').isVisible(),
      "an update closed what the reader had opened",
    );
    await page.getByRole("button", { name: "+1 day" }).click();
    await page.getByText("height 3").waitFor();
    await staysText("hostile");

    await page.locator(".entry a").nth(1).click();
    assert.equal(await page.locator("h1").innerText(), "Rejected: intent-refused");
    assert.equal(await page.locator("article .reason").innerText(), SHOWN);
    await page.getByText("not explained").waitFor();
    await staysText("hostile-transaction");
    await page.goto(`${chain.url}/explorer/account${long}`);
    assert.match(await page.locator("pre").innerText(), /<script>/);
    await staysText("hostile-account");
    assert.deepEqual(faults, []);

    await chain.close();
    await page.getByText("The chain does not answer").waitFor();
    console.log("The explorer follows the chain, and strangers' text stays text.");
  } finally {
    await chain.close();
  }
}

async function checkShop(browser: Browser): Promise<void> {
  const root = fileURLToPath(new URL("../examples/shop", import.meta.url));
  const site = await createServer({ root, logLevel: "error", server: { host: "127.0.0.1", port: 0, watch: null } });
  await site.listen();
  // A passkey belongs to a domain, so the page cannot be at an IP address.
  const origin = `http://localhost:${new URL(site.resolvedUrls?.local[0] ?? "").port}`;
  const [chain, closed] = [await startDev({ allowOrigins: [origin] }), await startDev()];
  try {
    const { page, faults } = await open(browser);
    const devtools = await page.context().newCDPSession(page);
    await devtools.send("WebAuthn.enable");
    const abilities = { hasResidentKey: true, hasUserVerification: true, isUserVerified: true };
    await devtools.send("WebAuthn.addVirtualAuthenticator", {
      options: { protocol: "ctap2", transport: "internal", ...abilities },
    });
    const click = (name: string | RegExp): Promise<void> => page.getByRole("button", { name }).click();

    await page.goto(`${origin}/?node=${chain.url}`);
    await click("Open a wallet");
    await page.getByText("holds 100 coins").waitFor();
    await click("Cake");
    await click("Cancel");
    await click("Coffee");
    await page.getByText("/coin/ben receives at least 3").waitFor();
    await checkLayouts(page, "shop");
    await click(/^Pay$/);
    await page.getByText("holds 97 coins").waitFor();
    await page.getByText("which now holds 1000003 coins").waitFor();
    await click("The whole kiosk");
    await click(/^Pay$/);
    await page.getByText("Not paid").waitFor();
    await page.reload();
    await page.getByText("holds 97 coins").waitFor();
    assert.equal(await (await connect(chain.url)).get("/coin/ben"), 1_000_003);

    await page.goto(chain.url);
    await checkLayouts(page, "explorer");
    await page.locator(".entry.true a").first().click();
    await checkLayouts(page, "transaction");
    await page.goto(`${chain.url}/explorer/account/coin`);
    await checkLayouts(page, "account");
    assert.deepEqual(faults, []);

    await page.goto(`${origin}/?node=${closed.url}`);
    await page.getByText(`--allow-origin ${origin}`).waitFor();
    console.log("A passkey pays the shop, on a chain that allows the shop's origin and on no other.");
  } finally {
    await Promise.all([site.close(), chain.close(), closed.close()]);
  }
}

const browser = await launchChromium();
try {
  await checkExplorer(browser);
  await checkShop(browser);
  await checkBundles(browser);
} finally {
  await browser.close();
}
