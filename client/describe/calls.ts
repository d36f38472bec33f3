import { LIBRARY } from "../../host/address.js";
import type { Param } from "../../host/param.js";
import type { Call } from "../../host/tree.js";
import { decode } from "../../host/value/decode.js";
import type { Value } from "../../host/value/types.js";

/** Only the library's code is known. Another module may give any meaning to the same name. */
export function isLibraryCall({ code }: Call): boolean {
  return typeof code === "string" && code.startsWith(`${LIBRARY}1/`);
}

/** The value that the signer wrote into the tree. Undefined for a param that a transaction resolves. */
export function inlineValue(param: Param | undefined): Value | undefined {
  return param?.source.kind === "inline" ? decode(param.source.bytes) : undefined;
}

/** The param whose field, at any depth, this is; or the param itself. */
export function baseOf(param: Param): Param {
  return param.source.kind === "field" ? baseOf(param.source.base) : param;
}

/** The calldata entries and proposals that a param's value depends on: all that a solver chooses of it. */
export function choicesIn({ source }: Param): string[] {
  if (source.kind === "field") return [...choicesIn(source.base), ...choicesIn(source.key)];
  return source.kind === "calldata" ? [`calldata ${source.key}`] : source.kind === "proposal" ? [source.address] : [];
}
