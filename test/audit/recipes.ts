/* Puts to use the trees that the docs show as fragments, and the builders' options that their page only describes. */
import assert from "node:assert/strict";
import * as proviso from "proviso";
import { cancellation, devKey, fillOrder, orderGuard, payment, swap, tokenGuard, walletGuard } from "proviso/client";
import { devGenesis } from "../../dist/client/dev/genesis.js";
import { blocksOf, readPage } from "../docs.js";
import { ANN, ANN_EUR, BEN, BEN_EUR, gets, loses, world } from "./world.js";

const { account, adjust, all, proposal, sign, std } = proviso;
const terms = { chainId: "test", expiry: 100 };

{
  const chain = world();
  const [{ code }] = blocksOf(readPage("docs/std.md"), "js");
  const given = { ...proviso, address: ANN, clerk: chain.key("clerk").publicKey, owner: chain.key("ann").publicKey };
  chain.set(ANN, 100, new Function(...Object.keys(given), `${code}; return guard;`)(...Object.values(given)));
  const proposals = [adjust(ANN, -10), adjust(BEN, 10)];
  chain.submit({ signers: ["clerk"], authorizes: [ANN], expects: all(loses(ANN, 10), gets(BEN, 10)), proposals });
}

{
  const chain = world();
  chain.set("/usd", null, tokenGuard("/usd", { issuer: chain.key("issuer").publicKey }));
  const minted = all(std.uintGreaterThanBy(proposal(BEN), account(BEN), 50), gets(BEN, 50));
  chain.submit({ signers: ["issuer"], expects: minted, proposals: [adjust(BEN, 50)] });
}

{
  const collector = "/usd/cat";
  const chain = world({ guard: std.paysFee(proposal(collector), 2, 0) });
  const [ann, ben] = [chain.key("ann"), chain.key("ben")];
  const cancelSecret = new Uint8Array(32);
  const fee = { to: collector, amount: 2 };
  const [paid, withdrawn] = [10, 7].map((amount) =>
    payment({ ...terms, from: ANN, to: BEN, amount, fee, cancelSecret }),
  );
  chain.submit({ intents: [sign(paid.intent, ann)], proposals: paid.proposals });
  const intents = [cancellation(sign(withdrawn.intent, ann), cancelSecret)];
  chain.submit({ intents, proposals: [adjust(ANN, -2), adjust(collector, 2)] });

  // A buyer fills one of two orders, and the fee comes out of what was bought.
  const orders = [
    { address: "/usd/order", owner: ann.publicKey, to: ANN_EUR, price: { give: 10, get: 9 }, least: 10, until: 50 },
    { address: "/usd/other", owner: ann.publicKey, to: ANN_EUR, price: { give: 2, get: 1 }, least: 10 },
  ];
  for (const order of orders) chain.set(order.address, 60, orderGuard(order));
  const fill = fillOrder(orders[0], { ...terms, amount: 20 });
  const buys = swap({ ...terms, give: { from: BEN_EUR, amount: fill.cost }, get: { to: BEN, amount: 18 } });
  chain.submit({
    intents: [fill.intent, sign(buys.intent, ben)],
    proposals: [...fill.proposals, ...buys.proposals, adjust(collector, 2)],
  });
}

{
  // The shop runs on the development chain, and makes these two payments.
  const state = new proviso.MemoryState(devGenesis());
  const validator = new proviso.Validator({ chainId: "dev" });
  const [wallet, buyer] = ["/coin/buyer", proviso.keyPair()];
  for (const [key, payee] of [
    [devKey("ann"), { from: "/coin/ann", to: wallet, amount: 100, guard: walletGuard(wallet, buyer.publicKey) }],
    [buyer, { from: wallet, to: "/coin/ben", amount: 3 }],
  ]) {
    const { intent, proposals } = payment({ chainId: "dev", expiry: 100, ...payee });
    const transaction = proviso.transaction({ intents: [sign(intent, key)], proposals });
    const receipt = validator.validate(transaction, state, { height: 1, time: new Date(0) });
    assert.equal(receipt.code, "accepted");
    state.apply(receipt.diff);
  }
}
