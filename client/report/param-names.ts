import type { State } from "../../host/state.js";
import type { Code } from "../../host/tree.js";
import { parseManifest } from "../manifest/parse.js";
import { manifestSection } from "../manifest/section.js";
import type { Parameter } from "../manifest/types.js";
import { clip, printable } from "../text/index.js";

type Signatures = Map<string, readonly Parameter[] | undefined>;
const known = new WeakMap<Uint8Array, Signatures>();

/** Names each of a call's params as its module's manifest does, or else by its position from 1. */
export function paramNames(state: State, code: Code, predicate: string): (index: number) => string {
  const wasm = typeof code === "string" ? state.get(code)?.state : code;
  const parameters = (wasm && signaturesIn(wasm).get(predicate)) ?? [];
  const last = parameters.length - 1;
  return (index) => {
    const parameter = parameters[Math.min(index, last)];
    if (!parameter || (index > last && !parameter.rest)) return `#${index + 1}`;
    return printable(clip(parameter.name, 32)) + (parameter.rest ? `[${index - last}]` : "");
  };
}

function signaturesIn(wasm: Uint8Array): Signatures {
  const signatures =
    known.get(wasm) ?? new Map(parseManifest(manifestSection(wasm)).predicates.map((p) => [p.name, p.parameters]));
  known.set(wasm, signatures);
  return signatures;
}
