import { utf8Text } from "../../runtime/bytes.js";
import { NEWEST } from "../../runtime/protocol.js";
import { canonical } from "./canonical.js";
import { Reader } from "./reader.js";
import { Float, readsAsInteger, type Timestamp, type Value } from "./types.js";

const LAST_DATE = 8_640_000_000_000_000n;

/**
 * The value that any valid encoding holds; `encode` gives it back exactly. Throws `EncodingError` on other bytes.
 *
 * @example
 * decode(encode({ supply: 2n ** 200n })).supply; // 2n ** 200n
 */
export function decode(bytes: Uint8Array): Value {
  if (!(bytes instanceof Uint8Array)) throw new TypeError("decode() takes a Uint8Array");
  return build(new Reader(canonical(bytes, NEWEST), true, NEWEST));
}

function build(reader: Reader): Value {
  const kind = reader.next();
  const { bytes, at, size, scalar } = reader;
  switch (kind) {
    case "nil":
      return null;
    case "string":
      return utf8Text(bytes, at - size, at);
    case "bytes":
      return bytes.slice(at - size, at);
    case "float":
      return readsAsInteger(scalar as number) ? new Float(scalar as number) : scalar;
    case "timestamp":
      return buildInstant(scalar as Timestamp);
    case "array":
      return Array.from({ length: size }, () => build(reader));
    case "set":
      return new Set(build(reader) as Value[]);
    case "map": {
      const entries = Array.from({ length: size }, (): [Value, Value] => [build(reader), build(reader)]);
      // `fromEntries` defines own properties, so the key "__proto__" is a key like any other.
      return entries.every(([key]) => typeof key === "string") ? Object.fromEntries(entries) : new Map(entries);
    }
    default:
      return scalar;
  }
}

function buildInstant(timestamp: Timestamp): Date | Timestamp {
  if (timestamp.nanoseconds % 1e6 !== 0) return timestamp;
  const milliseconds = timestamp.seconds * 1000n + BigInt(timestamp.nanoseconds / 1e6);
  return milliseconds < -LAST_DATE || milliseconds > LAST_DATE ? timestamp : new Date(Number(milliseconds));
}
