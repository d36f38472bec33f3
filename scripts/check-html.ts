// Opens the page of `validate --html` in Chromium, with hostile text in every place that takes a stranger's text.
import assert from "node:assert/strict";
import { all, any, call, calldata, genesis, intent, MemoryState, raw, std, transaction } from "proviso";
import { formatState, formatTransaction } from "proviso/json";
import { HOSTILE, hostileModule, SHOWN } from "../test/cli/hostile.js";
import { launchChromium } from "./chromium.js";
import { explainedPage } from "./explained-page.js";

const chainId = "</title><script>alert(1)</script>";
const accounts = { "/code": { state: raw(hostileModule()), predicates: any() } };
const expects = all(call("/code", "p", HOSTILE, calldata(HOSTILE), "w".repeat(3000)), std.equal(1, 1));
const good = intent({ chainId, expiry: 9, expects: std.equal(1, 1) });
const bad = intent({ chainId, expiry: 9, expects, calldata: { [HOSTILE]: HOSTILE, [`ed25519:${HOSTILE}`]: 0 } });
const html = explainedPage(
  formatState({ chainId, state: new MemoryState(genesis({ accounts })) }),
  `[${[[good, bad], [good]].map((intents) => formatTransaction(transaction({ intents })))}]`,
);

const browser = await launchChromium();
try {
  const page = await browser.newPage();
  const events: string[] = [];
  page.on("request", (request) => events.push(`request for ${request.url()}`));
  page.on("console", (message) => events.push(message.text()));
  page.on("pageerror", (error) => events.push(error.message));
  page.on("dialog", (dialog) => {
    events.push("a dialog");
    return dialog.dismiss();
  });
  await page.setContent(html);

  assert.equal(await page.title(), "1 of 2 rejected · Proviso");
  assert.deepEqual(await page.locator("h1").allInnerTexts(), ["Rejected: intent-refused", "Accepted"]);
  assert.equal(await page.locator("script, img, link, iframe, a, [onerror]").count(), 0);
  assert.equal(await page.locator(".reason").innerText(), SHOWN);
  assert.equal(await page.locator(".log td").innerText(), SHOWN);
  assert.ok((await page.locator("header").first().innerText()).includes(chainId));
  assert.deepEqual(await page.locator("li.skipped code").allTextContents(), ["equal", "root_guard"]);

  // Only the tree that refused starts open, and the others open without a script.
  const passed = page.locator("details.true").first();
  assert.deepEqual(
    [await page.locator(".cause > ul").isVisible(), await passed.locator("ul").isVisible()],
    [true, false],
  );
  await passed.locator("summary").click();
  assert.ok(await passed.locator("ul").isVisible());

  const backgrounds = new Set<string>();
  for (const [colorScheme, width] of [
    ["light", 1280],
    ["dark", 360],
  ] as const) {
    await page.emulateMedia({ colorScheme });
    await page.setViewportSize({ width, height: 800 });
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), width, "the page scrolls sideways");
    backgrounds.add(await page.evaluate(() => getComputedStyle(document.body).backgroundColor));
  }
  assert.equal(backgrounds.size, 2);
  assert.deepEqual(events, []);
  console.log("The explanation page works in Chromium, and hostile text stays text.");
} finally {
  await browser.close();
}
