import { sha256 } from "#platform";
import { encode } from "../../../host/value/encode.js";
import type { Value } from "../../../host/value/types.js";
import { copyBytes, toHex } from "../../../runtime/bytes.js";
import { InputError, quote } from "../../text/index.js";
import { spellingOf, type Token } from "../syntax/lexer.js";
import { nameOf, type Predicate } from "./module.js";

// Users store these hashes, in imports and in state, so what goes into them never changes.

export function digest(what: "text" | "module" | "predicate", ...parts: Value[]): Uint8Array {
  return copyBytes(sha256(encode([`proviso/podlog/1/${what}`, ...parts])));
}

/** What `use module 0x…` names. Comments and layout do not count, so formatting keeps it. */
export function contentHash(tokens: readonly Token[]): string {
  const code = tokens.filter(({ kind }) => kind !== "comment" && kind !== "end");
  return `0x${toHex(
    digest(
      "text",
      code.map((token) => spellingOf(token).toWellFormed()),
    ),
  )}`;
}

/** The value of a predicate literal. */
export function idOf(predicate: Predicate): Uint8Array {
  return "id" in predicate ? predicate.id : digest("predicate", predicate.kind, nameOf(predicate));
}

export function isHash(specifier: string): boolean {
  return /^0x([\da-f]{2})+$/.test(specifier);
}

export function checkHash(written: string): string {
  const hash = `0x${written.toLowerCase().replace(/^0x/, "")}`;
  if (isHash(hash)) return hash;
  throw new InputError({
    message: `${quote(written)} is not a hash`,
    help: "write 0x and two hex digits for each byte",
  });
}
