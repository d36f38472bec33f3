import { isRecord } from "../../../host/value/types.js";
import { toHex } from "../../../runtime/bytes.js";
import { quote } from "../../../runtime/printable.js";
import { isInstant, numberOf } from "../engine/kinds.js";

const MOST_ITEMS = 6;

/** A short, printable glimpse of anything, for a message. */
export function show(item: unknown, depth = 2): string {
  if (typeof item === "string") return quote(item);
  if (typeof item === "function") return "a function";
  if (typeof item !== "object" || item === null) return String(item);
  if (numberOf(item) !== undefined) return String(numberOf(item));
  if (item instanceof Uint8Array) return `0x${toHex(item.subarray(0, 8))}${item.length > 8 ? "…" : ""}`;
  if (item instanceof Date && isInstant(item)) return item.toISOString();
  if (!Array.isArray(item)) return isRecord(item) ? "{…}" : `<${item.constructor.name}>`;
  if (depth === 0) return "[…]";
  const items = item.slice(0, MOST_ITEMS).map((each) => show(each, depth - 1));
  return `[${items.join(", ")}${item.length > MOST_ITEMS ? ", …" : ""}]`;
}
