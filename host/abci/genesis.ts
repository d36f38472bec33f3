/* What the node takes from CometBFT's genesis, which InitChain brings. */
import type { RequestInitChain } from "cosmjs-types/tendermint/abci/types";
import { utf8Text } from "../../runtime/bytes.js";
import { quote } from "../../runtime/printable.js";
import type { Accounts } from "../chain/start.js";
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
