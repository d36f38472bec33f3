import { sameBytes } from "#platform";
import { tryToAdmit } from "../../runtime/code-cache.js";
import type { Protocol } from "../../runtime/protocol.js";
import { Sandbox } from "../../runtime/sandbox.js";
import { ROOT } from "../address.js";
import { genesis } from "../genesis.js";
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
  const gainsValidators = to.validatorSet && !from.validatorSet;
  const closedRoot = genesis({ protocol: from.version }).get(ROOT) as Account;
  let [hasValidators, mayCreate] = [false, false];
  for (const [address, account] of accounts) {
    const { state } = account;
    if (address === ROOT) mayCreate = !sameBytes(account.predicates, closedRoot.predicates);
    if (replaced.has(address)) {
      const wasm = standard.get(address);
      if (!(wasm && sameBytes(wasm, state))) yield { address, effect: "the library's module replaces it" };
    } else if (address === VALIDATORS && gainsValidators) {
      hasValidators = true;
      const now = powersIn(account, to).size > 0 ? "the validators that it lists take effect, and " : "";
      yield { address, effect: `${now}whoever its guard allows can change the validators` };
    } else if (!isValue(state, from) && isValue(state, to)) yield { address, effect: "its state becomes a value" };
    else {
      const effect = effectOnModule(state, from, to);
      if (effect) yield { address, effect };
    }
  }
  if (gainsValidators && mayCreate && !hasValidators) {
    const effect = "it does not exist, and whoever the root's guard lets create it can then choose the validators";
    yield { address: VALIDATORS, effect };
  }
}

const WASM_MAGIC = Uint8Array.of(0, 0x61, 0x73, 0x6d);

/** A guard that calls a module which no longer loads refuses everything, for good. */
function effectOnModule(state: Uint8Array, from: Protocol, to: Protocol): string | undefined {
  if (!sameBytes(state.subarray(0, WASM_MAGIC.length), WASM_MAGIC)) return undefined;
  const [before, after] = [from, to].map((protocol) => tryToAdmit(state, protocol));
  if (!(before instanceof Sandbox)) return after instanceof Sandbox ? "its module becomes admitted" : undefined;
  if (!(after instanceof Sandbox)) return `its module is no longer admitted: ${after.message}`;
  if (before.skipsInitialize && !after.skipsInitialize) return "its module's _initialize starts to run";
  const [was, is] = [before, after].map(({ protocol: { loadPrices }, structureGas }) => {
    return loadPrices.module + state.length * loadPrices.byte + structureGas;
  });
  const isDear = is > was && is > to.transactionLimits.transactionGas / 2;
  return isDear ? `loading its module takes ${is} gas, not ${was}` : undefined;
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
