import { LIBRARY_MODULES, libraryModuleOf } from "../../host/library.js";
import { NEWEST } from "../../runtime/protocol.js";
import { ALIASES } from "../library/aliases.js";
import { parseManifest } from "../manifest/parse.js";
import { manifestSection } from "../manifest/section.js";
import { arityOf } from "../manifest/types.js";

export interface Signature {
  readonly parameters: readonly string[];
  readonly least: number;
  readonly most: number;
  /** It sees where a param came from, and whether it is missing, not only its value. */
  readonly takesParams: boolean;
}

export interface LibraryPredicate extends Signature {
  /** In the library, whatever name the text used. */
  readonly name: string;
}

const MOST = NEWEST.transactionLimits.params;
const POROLOG = new Map(ALIASES.filter(({ system }) => system === "Porolog").map(({ alias, name }) => [alias, name]));

/** Porolog's one relation that the library lacks. The compiler writes it as `member` and `not_equal`. */
export const IS_NOTEQ: LibraryPredicate = {
  name: "is_noteq",
  parameters: ["value", "domain", "...exclusions"],
  least: 2,
  most: MOST,
  takesParams: false,
};

const found = new Map([[IS_NOTEQ.name, IS_NOTEQ]]);

export function addressOf(name: string): string {
  return libraryModuleOf(name)?.address as string;
}

/** What a text may call. The natives' own predicates are reached through the natives, which guard `_signer`. */
export function libraryNames(): string[] {
  const own = LIBRARY_MODULES.flatMap(({ names }) => names);
  return [...own, ...POROLOG.keys(), IS_NOTEQ.name].filter((name) => !name.startsWith("podlog_"));
}

export function libraryPredicate(written: string): LibraryPredicate | undefined {
  const name = POROLOG.get(written) ?? written;
  const home = name.startsWith("podlog_") ? undefined : libraryModuleOf(name);
  if (home && !found.has(name)) found.set(name, { name, ...signatureIn(manifestSection(home.wasm()), name) });
  return found.get(name);
}

export function signatureIn(manifest: string, name: string): Signature {
  const listed = parseManifest(manifest).predicates.find((predicate) => predicate.name === name)?.parameters;
  if (listed === undefined) return { parameters: ["..."], least: 0, most: MOST, takesParams: true };
  const { least, most } = arityOf(listed);
  return {
    parameters: listed.map(({ name, rest, optional }) => `${rest ? "..." : ""}${name}${optional ? "?" : ""}`),
    least,
    most: Math.min(most, MOST),
    takesParams: listed.some(({ type }) => type.kind === "param"),
  };
}
