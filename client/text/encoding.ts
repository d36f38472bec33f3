import { InputError } from "./diagnostic.js";

/** How a text file was saved. */
export interface Encoding {
  name: "utf-8" | "utf-16le" | "utf-16be";
  byteOrderMark: boolean;
}

const SAMPLE_BYTES = 1024;
const SAVE_AS_UTF8 = "save the file as UTF-8";

/** The text of a user's file, without its byte-order mark and with every line ending in `\n`. */
export function decodeText(bytes: Uint8Array, file?: string): string {
  return decodeVerbatim(bytes, file).text.replace(/\r\n?/g, "\n");
}

/** Keeps line ends as they are, so that `encodeText` gives the same bytes back. */
export function decodeVerbatim(bytes: Uint8Array, file?: string): { text: string; encoding: Encoding } {
  if (isUtf32(bytes)) throw new InputError({ message: "the file is UTF-32 text", file, help: SAVE_AS_UTF8 });
  const encoding = encodingOf(bytes);
  try {
    return { text: new TextDecoder(encoding.name, { fatal: true }).decode(bytes), encoding };
  } catch (error) {
    if (!(error instanceof TypeError)) throw error;
    throw invalidText(bytes, encoding, file);
  }
}

export function encodeText(text: string, { name, byteOrderMark }: Encoding): Uint8Array {
  const marked = byteOrderMark ? `\ufeff${text}` : text;
  if (name === "utf-8") return new TextEncoder().encode(marked);
  const view = new DataView(new ArrayBuffer(marked.length * 2));
  for (let i = 0; i < marked.length; i++) view.setUint16(i * 2, marked.charCodeAt(i), name === "utf-16le");
  return new Uint8Array(view.buffer);
}

function isUtf32([a, b, c, d]: Uint8Array): boolean {
  return (a === 0xff && b === 0xfe && c === 0 && d === 0) || (a === 0 && b === 0 && c === 0xfe && d === 0xff);
}

/** Tells UTF-8 from UTF-16 by the start of a file. */
export function encodingOf(bytes: Uint8Array): Encoding {
  const [a, b, c] = bytes;
  if (a === 0xef && b === 0xbb && c === 0xbf) return { name: "utf-8", byteOrderMark: true };
  if (a === 0xff && b === 0xfe) return { name: "utf-16le", byteOrderMark: true };
  if (a === 0xfe && b === 0xff) return { name: "utf-16be", byteOrderMark: true };

  // Source text is largely ASCII, which in UTF-16 puts a zero in every other byte. UTF-8 text has no zeros.
  const sample = bytes.subarray(0, SAMPLE_BYTES);
  const zeros = [0, 0];
  for (const [i, byte] of sample.entries()) if (byte === 0) zeros[i % 2]++;
  const [even, odd] = zeros;
  if (Math.abs(even - odd) * 16 <= sample.length) return { name: "utf-8", byteOrderMark: false };
  return { name: odd > even ? "utf-16le" : "utf-16be", byteOrderMark: false };
}

function invalidText(bytes: Uint8Array, encoding: Encoding, file: string | undefined): InputError {
  // A lenient decoding encodes back to the same bytes up to the first fault.
  const text = new TextDecoder(encoding.name).decode(bytes);
  const again = encodeText(text, encoding);
  let offset = 0;
  while (offset < bytes.length && bytes[offset] === again[offset]) offset++;
  const start = new TextDecoder(encoding.name).decode(bytes.subarray(0, offset), { stream: true }).length;
  const message = `the file is not valid ${encoding.name.toUpperCase()} at byte ${offset}`;
  return new InputError({ message, file, span: { start, end: start + 1 }, help: SAVE_AS_UTF8 }, text);
}
