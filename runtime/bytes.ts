/** Orders two ranges byte by byte; a prefix comes first. */
export function compareRanges(a: Uint8Array, i: number, aEnd: number, b: Uint8Array, j: number, bEnd: number): number {
  const shared = Math.min(aEnd - i, bEnd - j);
  for (let n = 0; n < shared; n++) {
    const difference = a[i + n] - b[j + n];
    if (difference !== 0) return difference;
  }
  return aEnd - i - (bEnd - j);
}

export function equalBytes(a: Uint8Array, b: Uint8Array): boolean {
  return a === b || (a.length === b.length && compareRanges(a, 0, a.length, b, 0, b.length) === 0);
}

/** A plain copy. `slice` will not do: on a Node `Buffer` it shares memory. */
export function copyBytes(bytes: Uint8Array): Uint8Array<ArrayBuffer> {
  return new Uint8Array(bytes);
}

const DIGITS: number[] = Array.from("0123456789abcdef", (digit) => digit.charCodeAt(0));

export function toHex(bytes: Uint8Array): string {
  let text = "";
  for (let start = 0; start < bytes.length; start += 1024) {
    const count = Math.min(1024, bytes.length - start);
    const codes = new Array<number>(2 * count);
    for (let i = 0; i < count; i++) {
      codes[2 * i] = DIGITS[bytes[start + i] >> 4];
      codes[2 * i + 1] = DIGITS[bytes[start + i] & 15];
    }
    text += String.fromCharCode(...codes);
  }
  return text;
}

const DIGIT_VALUES = Int8Array.from({ length: 128 }, (_, code) => DIGITS.indexOf(code));

/** The bytes that lower-case hex stands for, from `start` on; or undefined for any other text. */
export function fromHex(text: string, start = 0): Uint8Array | undefined {
  if ((text.length - start) % 2 !== 0) return undefined;
  const bytes = new Uint8Array((text.length - start) / 2);
  for (let i = 0, at = start; at < text.length; i++, at += 2) {
    const high = text.charCodeAt(at);
    const low = text.charCodeAt(at + 1);
    const byte = (high | low) < 128 ? (DIGIT_VALUES[high] << 4) | DIGIT_VALUES[low] : -1;
    if (byte < 0) return undefined;
    bytes[i] = byte;
  }
  return bytes;
}

/** Well-formed UTF-8: no overlong form, no surrogate, nothing above U+10FFFF. */
export function isUtf8(bytes: Uint8Array, at: number, end: number): boolean {
  let i = at;
  while (i < end) {
    const lead = bytes[i++];
    if (lead < 0x80) continue;
    if (lead < 0xc2 || lead > 0xf4) return false;
    const rest = lead < 0xe0 ? 1 : lead < 0xf0 ? 2 : 3;
    if (i + rest > end) return false;
    const low = lead === 0xe0 ? 0xa0 : lead === 0xf0 ? 0x90 : 0x80;
    const high = lead === 0xed ? 0x9f : lead === 0xf4 ? 0x8f : 0xbf;
    if (bytes[i] < low || bytes[i] > high) return false;
    for (let n = 1; n < rest; n++) if ((bytes[i + n] & 0xc0) !== 0x80) return false;
    i += rest;
  }
  return true;
}

const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

/** Decodes UTF-8, with U+FFFD for what is ill-formed. A leading U+FEFF is kept. */
export function utf8Text(bytes: Uint8Array, at = 0, end: number = bytes.length): string {
  if (end - at <= 96) {
    // Short ASCII, such as an address, is several times quicker without the decoder.
    const codes = new Array<number>(end - at);
    let seen = 0;
    for (let i = at; i < end; i++) {
      codes[i - at] = bytes[i];
      seen |= bytes[i];
    }
    if (seen < 0x80) return String.fromCharCode(...codes);
  }
  return decoder.decode(bytes.subarray(at, end));
}
