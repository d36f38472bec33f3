/* Set-ups that the node can run in, and that an operator should hear about. Each gives the reason to log, if there is one. */
import type { RequestInfo, RequestInitChain } from "cosmjs-types/tendermint/abci/types";
import { quote } from "../../runtime/printable.js";
import { ORDINARY_GAS } from "./lanes.js";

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

/** ABCI 2.1, of CometBFT 1.0, has other fields for a validator's key. */
export function versionWarning({ abciVersion }: RequestInfo): string | undefined {
  if (abciVersion === "" || abciVersion.startsWith("2.0.")) return undefined;
  return `CometBFT speaks ABCI ${quote(abciVersion)}, not 2.0, and may halt on the set in /validators: use CometBFT 0.38`;
}
