import type { Intent, Transaction } from "proviso";
import { type Client, connect, createPasskey, describe, passkeySigner, RpcError, type Signer } from "proviso/client";
import { buy, MENU, openWallet, SHOP, walletOf } from "./shop.js";

const NODE = new URLSearchParams(location.search).get("node") ?? "http://127.0.0.1:26657";

const element = (id: string): HTMLElement => document.getElementById(id) as HTMLElement;
const owner = (): Signer | undefined => localStorage.passkey && passkeySigner(JSON.parse(localStorage.passkey));

function say(text: string): void {
  element("status").textContent = text;
}

/** The browser's own prompt shows nothing of what a passkey signs, so the page does. */
function approves(intent: Intent): Promise<boolean> {
  const { text, warnings } = describe(intent);
  const dialog = element("review") as HTMLDialogElement;
  element("terms").textContent = [text, ...warnings].join("\n\n");
  dialog.returnValue = "cancel";
  dialog.showModal();
  return new Promise((resolve) =>
    dialog.addEventListener("close", () => resolve(dialog.returnValue === "pay"), { once: true }),
  );
}

/** While the outcome is unknown it sends the same transaction again. A new one could pay twice. */
async function settle(client: Client, transaction: Transaction, done: string): Promise<void> {
  for (let sent = false; ; sent = true) {
    try {
      const receipt = await client.submit(transaction);
      return say(receipt.accepted ? `${done} in block ${receipt.height}.` : `Not paid: ${receipt.message}`);
    } catch (error) {
      if (!(error instanceof RpcError && (sent || error.pending))) throw error;
      say("Waiting for the chain…");
      await new Promise((resolve) => setTimeout(resolve, 1000));
    }
  }
}

async function showWallet(client: Client): Promise<void> {
  const signer = owner();
  const balance = signer && (await client.get(walletOf(signer)));
  const isOpen = signer && balance !== undefined;
  element("open").hidden = Boolean(isOpen);
  element("wallet").textContent = isOpen ? `${walletOf(signer)} holds ${balance} coins` : "";
  for (const button of element("menu").querySelectorAll("button")) button.disabled = !isOpen;
}

/** One action at a time. */
function onClick(button: HTMLElement, client: Client, action: () => Promise<void>): void {
  button.addEventListener("click", async () => {
    for (const section of document.querySelectorAll("section")) section.inert = true;
    await action()
      .then(() => showWallet(client))
      .catch((error) => say(error.message));
    for (const section of document.querySelectorAll("section")) section.inert = false;
  });
}

async function start(): Promise<void> {
  const client = await connect(NODE);
  const sales = client.watch(SHOP);

  onClick(element("open"), client, async () => {
    localStorage.passkey ??= JSON.stringify(await createPasskey({ name: "Ben's kiosk" }));
    await settle(client, await openWallet(client, owner() as Signer), "Your wallet was opened");
  });
  for (const [item, price] of Object.entries(MENU)) {
    const button = element("menu").appendChild(document.createElement("button"));
    button.textContent = `${item} · ${price}`;
    onClick(button, client, async () => {
      const transaction = await buy(client, owner() as Signer, price, approves);
      if (transaction) await settle(client, transaction, `${item} was paid for`);
    });
  }
  await showWallet(client);
  say(`Connected to the chain "${client.chainId}".`);

  for await (const { height } of sales) {
    const line = element("sales").appendChild(document.createElement("li"));
    line.textContent = `Block ${height} changed ${SHOP}, which now holds ${await client.get(SHOP)} coins`;
  }
}

start().catch((error) => say(`${error.message}. Run: npx proviso dev --allow-origin ${location.origin}`));
