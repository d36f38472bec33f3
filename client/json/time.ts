import { Timestamp, toTimestamp } from "../../host/value/types.js";
import type { Json } from "./print.js";
import type { Source } from "./source.js";
import type { Node } from "./syntax.js";

const RFC_3339 = /^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d:\d\d)(?:\.(\d{1,9}))?(?:Z|([+-])([01]\d|2[0-3]):?([0-5]\d))$/i;
const YEAR_0 = -62_167_219_200n;
const YEAR_10000 = 253_402_300_800n;

export const TIME_HELP = 'write a date, a time and a zone, such as "2030-01-31T12:00:00Z"';

/** Undefined unless the text is an RFC 3339 time that exists, whose offset may lack the colon. A zone is required. */
export function parseTime(text: string): Timestamp | undefined {
  const match = RFC_3339.exec(text);
  if (!match) return undefined;
  const [, day, clock, fraction = "", sign, hours = "0", minutes = "0"] = match;
  const utc = `${day}T${clock}.000Z`;
  const date = new Date(utc);
  // `Date` turns 30 February into a day in March.
  if (date.toJSON() !== utc) return undefined;
  const offset = (Number(hours) * 60 + Number(minutes)) * (sign === "-" ? -60 : 60);
  return new Timestamp(date.getTime() / 1000 - offset, Number(fraction.padEnd(9, "0")));
}

export function readTime(source: Source, node: Node): Timestamp {
  if (node.type === "string") return parseTime(node.value) ?? source.fail(node, "this is not a time", TIME_HELP);
  if (node.type !== "array") source.expected(node, "a time", TIME_HELP);
  const [seconds, nanoseconds] = node.value;
  if (node.value.length !== 2 || seconds.type !== "number" || !/^-?\d{1,19}$/.test(seconds.value)) {
    source.fail(node, "expected [seconds, nanoseconds], both whole numbers");
  }
  return source.at(node, () => new Timestamp(BigInt(seconds.value), source.count(nanoseconds)));
}

export function writeTime(instant: Date | Timestamp): Json {
  const { seconds, nanoseconds } = toTimestamp(instant);
  if (seconds < YEAR_0 || seconds >= YEAR_10000) return [seconds, nanoseconds];
  const fraction = `.${String(nanoseconds).padStart(9, "0")}`.replace(/\.?(000)+$/, "");
  return `${new Date(Number(seconds) * 1000).toISOString().slice(0, 19)}${fraction}Z`;
}
