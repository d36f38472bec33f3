import { sameBytes } from "#platform";
import type { Protocol } from "../../runtime/protocol.js";
import { libraryOf } from "../library.js";
import type { Account } from "../state.js";
import { canonical } from "../value/canonical.js";
import { EncodingError } from "../value/types.js";
import { powersIn, VALIDATORS } from "./validators.js";

/** The accounts that an upgrade gives another meaning, or overwrites though they are not the library's. */
export function* upgradeEffects(
  accounts: Iterable<[string, Account]>,
  from: Protocol,
  to: Protocol,
): Iterable<{ address: string; effect: string }> {
  const replaced = new Set(libraryOf(to).map(({ address }) => address));
  const standard = new Map(libraryOf(from).map(({ address, wasm }) => [address, wasm()]));
  for (const [address, account] of accounts) {
    const { state } = account;
    if (replaced.has(address)) {
      const wasm = standard.get(address);
      if (!(wasm && sameBytes(wasm, state))) yield { address, effect: "the library's module replaces it" };
    } else if (address === VALIDATORS && to.validatorSet && !from.validatorSet) {
      const now = powersIn(account, to).size > 0 ? "the validators that it lists take effect, and " : "";
      yield { address, effect: `${now}whoever its guard allows can change the validators` };
    } else if (!isValue(state, from) && isValue(state, to)) yield { address, effect: "its state becomes a value" };
  }
}

function isValue(state: Uint8Array, protocol: Protocol): boolean {
  try {
    canonical(state, protocol);
    return true;
  } catch (error) {
    if (error instanceof EncodingError) return false;
    throw error;
  }
}
