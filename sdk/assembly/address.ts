import { failExpected } from "./scalar";

/** A path such as `/token/usdx/alice`. A parameter or a field declared with this type is checked to be one. */
export type Address = string;

const SLASH = 0x2f;
const DOT = 0x2e;

export function isAddress(text: string): bool {
  const length = text.length;
  if (length > 256 || text.charCodeAt(0) != SLASH) return false;
  if (length == 1) return true;
  let segments = 0;
  let size = 0;
  let dots = 0;
  for (let i = 1; i <= length; i++) {
    const code = i < length ? text.charCodeAt(i) : SLASH;
    if (code == SLASH) {
      if ((size == dots && size <= 2) || ++segments > 16) return false;
      size = dots = 0;
    } else {
      // From "-" to "9" are "-", ".", "/" and the digits.
      if (<u32>((code | 0x20) - 0x61) >= 26 && <u32>(code - 0x2d) >= 13 && code != 0x5f) return false;
      size++;
      dots += i32(code == DOT);
    }
  }
  return true;
}

export function checkAddress(text: string): Address {
  if (!isAddress(text)) failExpected("an address", "a string that is not one");
  return text;
}

/** `/a/b` is at or below `/a`; `/ab` is not. */
export function isAtOrBelow(address: Address, ancestor: Address): bool {
  if (!address.startsWith(ancestor)) return false;
  return ancestor.length == 1 || address.length == ancestor.length || address.charCodeAt(ancestor.length) == SLASH;
}

/** Null for the root. */
export function parentOf(address: Address): Address | null {
  return address.length <= 1 ? null : address.substring(0, max(address.lastIndexOf("/"), 1));
}
