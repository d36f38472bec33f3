import { Float, MAX_INTEGER, readsAsInteger } from "../../../host/value/types.js";
import { isInRange } from "../../../host/value/wide.js";
import { fromHex } from "../../../runtime/bytes.js";
import { quote } from "../../text/index.js";
import type { Cursor } from "./cursor.js";
import type { Token } from "./lexer.js";

const BASE58 = "123456789ABCDEFGHJKLMNPQRSTUVWXYZabcdefghijkmnopqrstuvwxyz";
// Base 58 takes quadratic time to decode.
const MAX_KEY_LENGTH = 200;
const MOST_DIGITS = String(MAX_INTEGER).length;
const ESCAPE = /\\(?:(["\\/bfnrt]|u[0-9A-Fa-f]{4})|.)/gsu;

/** A fraction or an exponent makes a float, even a whole one. */
export function numberOf(cursor: Cursor, token: Token): number | bigint | Float {
  const digits = /^-?(\d+)$/.exec(token.text)?.[1].replace(/^0+/, "");
  if (digits === undefined) {
    if (!/^-?\d+(\.\d+)?([eE][+-]?\d+)?$/.test(token.text)) {
      cursor.abandon(
        token,
        `${quote(token.text)} is not a number`,
        "write decimal digits, as in 12, 1.5 or 2e-3, or 0x and hex digits",
      );
    }
    const value = Number(token.text);
    if (!Number.isFinite(value))
      cursor.abandon(token, "this float does not fit in 64 bits", "floats run to about 1.8e308");
    return readsAsInteger(value) ? new Float(value) : value;
  }
  const integer = digits.length > MOST_DIGITS ? undefined : BigInt(`${token.text[0] === "-" ? "-" : ""}0${digits}`);
  if (integer === undefined || !isInRange(integer)) {
    cursor.abandon(token, "this integer does not fit in 256 bits", "integers run from -(2^256-1) to 2^256-1");
  }
  return Number.isSafeInteger(Number(integer)) ? Number(integer) : integer;
}

export function isHex(token: Token): boolean {
  return token.kind === "number" && token.text.startsWith("0x");
}

export function bytesOf(cursor: Cursor, token: Token, text: string = token.text): Uint8Array {
  const bytes = fromHex(text.slice(2).toLowerCase());
  if (bytes?.length) return bytes;
  const fault = /^0x[0-9A-Fa-f]+$/.test(text) ? "has an odd number of digits" : "needs hex digits after 0x";
  return cursor.abandon(token, `this raw value ${fault}`, "write two digits from 0-9 and a-f for each byte");
}

export function stringOf(cursor: Cursor, token: Token): string {
  const text = token.text.slice(1, -1).replace(ESCAPE, (written: string, known: string | undefined, at: number) => {
    if (known) return JSON.parse(`"${written}"`);
    const start = token.start + 1 + at;
    const help = 'the escapes are \\" \\\\ \\/ \\b \\f \\n \\r \\t, and \\u with four hex digits';
    return cursor.abandon({ start, end: start + written.length }, `unknown escape ${written}`, help);
  });
  if (text.isWellFormed()) return text;
  return cursor.abandon(token, "this string holds half of a surrogate pair", "write the character itself");
}

/** `PublicKey(base58)`, `SecretKey(base64)`, or either with hex. */
export function keyOf(cursor: Cursor, token: Token): Uint8Array {
  const text = token.text.slice(token.text.indexOf("(") + 1, -1).trim();
  if (text.length > MAX_KEY_LENGTH) cursor.abandon(token, `a key has at most ${MAX_KEY_LENGTH} characters`);
  if (/^0x[0-9A-Fa-f]+$/.test(text)) return bytesOf(cursor, token, text);
  const isPublic = token.text.startsWith("Public");
  const bytes = isPublic ? fromBase58(text) : fromBase64(text);
  const base = isPublic ? "base 58" : "base 64";
  return bytes ?? cursor.abandon(token, `this key is not ${base}`, `write it in ${base}, or as 0x and hex digits`);
}

function fromBase58(text: string): Uint8Array | undefined {
  let number = 0n;
  for (const character of text) {
    const digit = BASE58.indexOf(character);
    if (digit < 0) return undefined;
    number = number * 58n + BigInt(digit);
  }
  const bytes: number[] = [];
  for (; number > 0n; number >>= 8n) bytes.push(Number(number & 255n));
  for (let i = 0; text[i] === BASE58[0]; i++) bytes.push(0);
  return Uint8Array.from(bytes.reverse());
}

function fromBase64(text: string): Uint8Array | undefined {
  try {
    return Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
  } catch {
    return undefined;
  }
}
