/* Proviso's values for programs that use `@msgpack/msgpack`. docs/client.md lists what that library gets wrong. */
import {
  type DecoderOptions,
  type EncoderOptions,
  ExtData,
  ExtensionCodec,
  encode as pack,
  decode as unpack,
} from "@msgpack/msgpack";
import { decode } from "../host/value/decode.js";
import { encode } from "../host/value/encode.js";
import { EncodingError, Float, NO_VALUE, Raw, Timestamp, type Value } from "../host/value/types.js";

const [TIMESTAMP, SET, WIDE_INTEGER] = [-1, 1, 2];
/** The library makes room for an array as soon as it reads its length, at each depth. */
const LONGEST_ARRAY = 1 << 16;

/** Sets, integers beyond 64 bits and timestamps, as Proviso writes them. It throws for what the library would spoil. */
export const extensionCodec: ExtensionCodec = /* @__PURE__ */ codec();

/**
 * Options for that library's `encode` and `decode`. They differ, since its `useBigInt64` is needed to read large
 * integers, and makes it write wrong ones.
 *
 * @example
 * decode(encode({ tags: new Set(["a"]), supply: 2n ** 200n }, msgpackOptions.encode), msgpackOptions.decode);
 */
export const msgpackOptions: { readonly encode: EncoderOptions; readonly decode: DecoderOptions } = {
  encode: { extensionCodec },
  decode: { extensionCodec, useBigInt64: true, maxArrayLength: LONGEST_ARRAY, mapKeyConverter: stringKey },
};

function codec(): ExtensionCodec {
  const made = new ExtensionCodec();
  const register = (type: number, holds: (item: unknown) => boolean): void =>
    made.register({
      type,
      encode: (item) => (holds(item) ? payloadOf(item as Value) : null),
      decode: (payload) => decode(pack(new ExtData(type, payload))),
    });
  register(TIMESTAMP, (item) => {
    refuseSpoiled(item);
    return item instanceof Date || item instanceof Timestamp;
  });
  register(SET, (item) => item instanceof Set);
  register(WIDE_INTEGER, (item) => typeof item === "bigint");
  return made;
}

/** Proviso's own encoder writes the extension, so that its content is canonical. */
function payloadOf(value: Value): Uint8Array {
  const extensionCodec = { tryToEncode: () => null, decode: (payload: Uint8Array) => payload };
  const payload = unpack(encode(value), { extensionCodec });
  if (payload instanceof Uint8Array) return payload;
  throw new EncodingError(`@msgpack/msgpack cannot write the bigint ${value}: give a number, or use Proviso's encode`);
}

function refuseSpoiled(item: unknown): void {
  if (NO_VALUE in Object(item)) throw new EncodingError(Object(item)[NO_VALUE]);
  const kind = item instanceof Map ? "Map" : item instanceof Float ? "Float" : item instanceof Raw ? "Raw" : undefined;
  if (kind) throw new EncodingError(`@msgpack/msgpack would write a ${kind} as another value: use Proviso's encode`);
}

/** The library would merge the keys 1 and "1". */
function stringKey(key: unknown): string {
  if (typeof key === "string") return key;
  throw new EncodingError("@msgpack/msgpack reads only maps whose keys are strings: use Proviso's decode");
}
