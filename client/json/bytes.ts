import { encode } from "../../host/value/encode.js";
import { EncodingError, Raw } from "../../host/value/types.js";
import { equalBytes, toHex } from "../../runtime/bytes.js";
import type { Json } from "./print.js";
import type { Source } from "./source.js";
import type { Node } from "./syntax.js";
import { readValue, tagOf, writeEncoded } from "./value.js";

const WASM_MAGIC = Uint8Array.of(0, 0x61, 0x73, 0x6d);
/** A larger value is written as hex, which keeps the text within a few times the size of the bytes. */
const MAX_SPELLED_BYTES = 64 << 10;

export function isWasm(bytes: Uint8Array): boolean {
  return equalBytes(bytes.subarray(0, 4), WASM_MAGIC);
}

/** The bytes of a `$raw` or a `$module`; undefined for any other node. */
export function readVerbatim(source: Source, node: Node): Uint8Array | undefined {
  const tagged = tagOf(node);
  if (tagged?.tag.value === "$raw") return source.hex(tagged.content);
  if (tagged?.tag.value !== "$module") return undefined;
  const { file, bytes } = source.neighbour(tagged.content);
  // Otherwise a stranger's intent could copy a key file, or any other, into what its signer sends back.
  if (!isWasm(bytes)) {
    source.fail(tagged.content, `${file} is not a WebAssembly module`, "name the .wasm file that proviso build writes");
  }
  return bytes;
}

/** An account's state: a value, or any bytes. */
export function readStateBytes(source: Source, node: Node): Uint8Array {
  return readVerbatim(source, node) ?? encode(readValue(source, node));
}

/** The canonical encoding of a value, which may be given as `$raw`. */
export function readEncoded(source: Source, node: Node): Uint8Array {
  const tagged = tagOf(node);
  if (tagged?.tag.value !== "$raw") return encode(readValue(source, node));
  return source.at(tagged.content, () => encode(new Raw(source.hex(tagged.content))));
}

/** A value where the bytes are exactly its canonical encoding, so that reading gives the same bytes; else `$raw`. */
export function writeBytes(bytes: Uint8Array): Json {
  try {
    if (bytes.length <= MAX_SPELLED_BYTES && equalBytes(encode(new Raw(bytes)), bytes)) return writeEncoded(bytes);
  } catch (error) {
    if (!(error instanceof EncodingError)) throw error;
  }
  return writeRaw(bytes);
}

export function writeRaw(bytes: Uint8Array): Json {
  return { $raw: toHex(bytes) };
}
