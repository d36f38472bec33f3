/* What the node takes from CometBFT's genesis, which InitChain brings. */
import type { RequestInitChain, ValidatorUpdate } from "cosmjs-types/tendermint/abci/types";
import { utf8Text } from "../../runtime/bytes.js";
import { quote } from "../../runtime/printable.js";
import type { Accounts } from "../chain/start.js";
import type { ValidatorPower } from "../chain/validators.js";
import { ORDINARY_GAS } from "./lanes.js";
import { natural, ProtocolError } from "./protocol-error.js";

/** The first accounts, or a function that reads them from the `app_state` of CometBFT's genesis. */
export type Genesis = Accounts | ((appState: Uint8Array) => Accounts);

export interface Origin {
  readonly genesis: Accounts;
  readonly firstHeight: number;
  /** Undefined for a `max_gas` of -1. */
  readonly blockGasLimit: number | undefined;
}

export function originOf(request: RequestInitChain, chainId: string, genesis: Genesis): Origin {
  if (request.chainId !== chainId) {
    throw new ProtocolError(
      `CometBFT's genesis is for the chain ${quote(request.chainId)}, and this node is for ${quote(chainId)}`,
    );
  }
  const maxGas = request.consensusParams?.block?.maxGas ?? -1n;
  return {
    blockGasLimit: maxGas === -1n ? undefined : natural(maxGas, "max_gas"),
    firstHeight: natural(request.initialHeight, "initial_height") || 1,
    genesis: accountsOf(genesis, request.appStateBytes),
  };
}

export function gasWarning(blockGasLimit: number): string | undefined {
  if (blockGasLimit >= ORDINARY_GAS) return undefined;
  const refused = blockGasLimit === 0 ? "every transaction" : `a transaction with the usual limit of ${ORDINARY_GAS}`;
  return `max_gas in CometBFT's genesis is ${blockGasLimit}, so ${refused} is refused as block-full: -1 gives the default`;
}

export function keyWarning({ consensusParams }: RequestInitChain): string | undefined {
  if (consensusParams?.validator?.pubKeyTypes.includes("ed25519") ?? true) return undefined;
  return "pub_key_types in CometBFT's genesis lacks ed25519, so CometBFT would halt at any change to /validators";
}

export function handshakeWarning(height: number): string {
  return (
    `CometBFT left after learning that this node is at height ${height}. If it reports a wrong application hash or ` +
    'height, the two hold different histories: after "cometbft unsafe-reset-all", delete the node\'s folder too, and ' +
    'after "cometbft rollback --hard", run "proviso store rollback"'
  );
}

export function validatorUpdateOf({ publicKey, power }: ValidatorPower): ValidatorUpdate {
  return { pubKey: { ed25519: publicKey }, power: BigInt(power) };
}

function accountsOf(genesis: Genesis, appState: Uint8Array): Accounts {
  if (typeof genesis !== "function") {
    if (isBlank(appState)) return genesis;
    throw new ProtocolError("the node was given a genesis, and CometBFT's has an app_state too: keep one of them");
  }
  try {
    return genesis(isBlank(appState) ? new Uint8Array() : appState);
  } catch (cause) {
    const reason = cause instanceof Error ? cause.message : cause;
    throw new ProtocolError(`cannot read the app_state of CometBFT's genesis: ${reason}`, { cause });
  }
}

function isBlank(json: Uint8Array): boolean {
  return json.length < 64 && /^\s*(null|""|\{\s*\})?\s*$/.test(utf8Text(json));
}
