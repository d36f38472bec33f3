import { genesis } from "../../host/genesis.js";
import type { Account } from "../../host/state.js";
import { NEWEST } from "../../runtime/protocol.js";
import { tokenGuard, walletGuard } from "../builders/index.js";
import { devKey } from "./keys.js";

export const DEV_CHAIN_ID = "dev";
export const DEV_TOKEN = "/coin";
export const DEV_BALANCE = 1_000_000;
/** Each has a wallet of that name below the token. */
export const DEV_OWNERS: readonly string[] = ["ann", "ben", "cat", "dan", "eve"];
/** It issues the token, and creates top-level accounts. */
export const DEV_ADMIN = "admin";

export function devGenesis(): Map<string, Account> {
  const admin = devKey(DEV_ADMIN).publicKey;
  const wallets = DEV_OWNERS.map((name) => {
    const address = `${DEV_TOKEN}/${name}`;
    return [address, { state: DEV_BALANCE, predicates: walletGuard(address, devKey(name).publicKey) }];
  });
  const token = {
    state: "A token for development. Its keys are public",
    predicates: tokenGuard(DEV_TOKEN, { issuer: admin }),
  };
  return genesis({ protocol: NEWEST.version, admin, accounts: { [DEV_TOKEN]: token, ...Object.fromEntries(wallets) } });
}
