// Makes docs/images/explorer.png: the explorer of `proviso dev`, after a few payments and a theft.
import { fileURLToPath } from "node:url";
import { adjust, sign } from "proviso";
import { connect, devKey, payment, walletGuard } from "proviso/client";
import { startDev } from "proviso/dev";
import { launchChromium } from "./chromium.js";

const chain = await startDev({ firstTime: new Date("2030-01-31T12:00Z") });
const browser = await launchChromium();
try {
  const client = await connect(chain.url);
  const pay = async (from: string, to: string, amount: number, opens = false): Promise<unknown> => {
    const guard = opens ? walletGuard(`/coin/${to}`, devKey(to).publicKey) : undefined;
    const { intent, proposals } = payment({
      ...(await client.terms()),
      from: `/coin/${from}`,
      to: `/coin/${to}`,
      amount,
      guard,
    });
    return client.submit({ intents: [sign(intent, devKey(from))], proposals });
  };
  await pay("ann", "fay", 100, true);
  await client.submit({ proposals: [adjust("/coin/fay", -100), adjust("/coin/eve", 100)] });
  await pay("fay", "ben", 3);

  const page = await browser.newPage({ viewport: { width: 1100, height: 400 }, deviceScaleFactor: 1.5 });
  await page.goto(chain.url);
  await page.screenshot({
    path: fileURLToPath(new URL("../docs/images/explorer.png", import.meta.url)),
    fullPage: true,
  });
} finally {
  await Promise.all([browser.close(), chain.close()]);
}
