/* Reads one cell as a number, a boolean or a time. Each reader gives `undefined` for text that is none. */
import { type Float, float, type Timestamp } from "../../../host/value/types.js";
import { isInRange } from "../../../host/value/wide.js";
import { parseTime } from "../../json/time.js";

export type DecimalMark = "." | ",";
export type DateOrder = "day-first" | "month-first";

/** What sheets and exports write for no value. In a column of text, it is text. */
export const ABSENT = /^(#?n\/a|na|nan|null|nil|none|\\N|[-–—])$/i;

const BOOLEANS = new Map(Object.entries({ true: true, false: false, yes: true, no: false }));

export function readBoolean(cell: string): boolean | undefined {
  return BOOLEANS.get(cell.toLowerCase());
}

/** A currency's sign, or the percent sign. */
export const UNIT = /\s?[\p{Sc}%]\s?/u;
const NUMBERS = {
  ".": /^(\d*|[1-9]\d{0,2}(?:[,\s'’]\d{2,3})*[,\s'’]\d{3})(?:\.(\d+))?(?:e([+-]?\d{1,3}))?$/i,
  ",": /^(\d*|[1-9]\d{0,2}(?:[.\s'’]\d{3})+)(?:,(\d+))?(?:e([+-]?\d{1,3}))?$/i,
};

/** An integer is exact. Accountants put a debt in brackets. */
export function readNumber(cell: string, mark: DecimalMark): bigint | Float | undefined {
  if (cell.length > 200) return undefined;
  const signed = cell
    .replace(UNIT, "")
    .replace(/^\((.*)\)$/, "-$1")
    .replace(/^([^-]+)-$/, "-$1");
  const [, whole, fraction, exponent] = NUMBERS[mark].exec(signed.replace(/^[-−+]/, "")) ?? [];
  if (!whole && !fraction) return undefined;
  const digits = (/^[-−]/.test(signed) ? "-" : "") + (whole.replace(/\D/g, "") || "0");
  const isPercent = cell.includes("%");
  if (!fraction && !exponent && !isPercent) return isInRange(BigInt(digits)) ? BigInt(digits) : undefined;
  const number = Number(`${digits}.${fraction ?? 0}e${Number(exponent ?? 0) - (isPercent ? 2 : 0)}`);
  return Number.isFinite(number) ? float(number) : undefined;
}

const MONTHS = "january february march april may june july august september october november december".split(" ");
const DATE = String.raw`(\d{1,4}|[a-z]{3,9})[-/. ] ?(\d{1,2}|[a-z]{3,9})[-/., ] ?(\d{1,4})`;
const CLOCK = String.raw`(\d{1,2}):(\d\d)(?::(\d\d)([.,]\d{1,9})?)?\s?([ap]m)?\s?(?:Z|UTC|([+-]\d\d):?(\d\d)?)?`;
export const TIME = new RegExp(`^${DATE}(?:(?:T|,? )${CLOCK})?$`, "i");

/** A time with no zone is in UTC, so that every machine reads the same. A year needs its four digits. */
export function readTime(cell: string, order: DateOrder): Timestamp | undefined {
  const match = TIME.exec(cell);
  if (!match) return undefined;
  const [, a, b, c, hours = "0", minutes = "00", seconds = "00", fraction = "", half, zone, zoneMinutes = "00"] = match;
  const isName = (part: string): boolean => /^\D/.test(part);
  const monthFirst = isName(a) || (order === "month-first" && !isName(b));
  const [year, month, day] = /^\d{4}$/.test(a) ? [a, b, c] : monthFirst ? [c, a, b] : [c, b, a];
  const ordinal = isName(month) ? MONTHS.findIndex((name) => name.startsWith(month.toLowerCase())) + 1 : month;
  if (half && Number(hours) > 12) return undefined;
  const hour = half ? (Number(hours) % 12) + (/p/i.test(half) ? 12 : 0) : hours;
  const [mm, dd, hh] = [ordinal, day, hour].map((part) => String(part).padStart(2, "0"));
  const offset = zone ? `${zone}:${zoneMinutes}` : "Z";
  return parseTime(`${year}-${mm}-${dd}T${hh}:${minutes}:${seconds}${fraction.replace(",", ".")}${offset}`);
}
