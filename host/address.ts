import { quote } from "../runtime/printable.js";

export const ROOT = "/";
/** Accounts whose address starts with this are free to load, so a root guard must let no one write there. */
export const LIBRARY = "/std/";
/** Its state lists the hashes of the other modules that are free to load, so only the trusted may write there. */
export const PINNED = "/pinned";
const MAX_BYTES = 256;
const PATH = /^(?:\/(?!\.\.?(?:\/|$))[\w.-]+){1,16}$/;

export function isAddress(text: unknown): text is string {
  return typeof text === "string" && (text === ROOT || (text.length <= MAX_BYTES && PATH.test(text)));
}

export function notAnAddress(text: unknown): string {
  return (
    `${typeof text === "string" ? quote(text) : typeof text} is not an address: write up to 16 segments of ` +
    `A-Z a-z 0-9 _ . - each after a "/", in at most ${MAX_BYTES} bytes, such as /token/usdx/alice`
  );
}

export function checkAddress(text: string): string {
  if (!isAddress(text)) throw new TypeError(notAnAddress(text));
  return text;
}

/** The parents that were found lately. A map is quicker to look up a string that it has met than an equal one. */
const parents: string[] = new Array(64).fill(ROOT);

/** Undefined for the root. */
export function parentOf(address: string): string | undefined {
  if (address === ROOT) return undefined;
  const end = address.lastIndexOf("/");
  if (end <= 0) return ROOT;
  const slot = (7 * end + address.charCodeAt(end - 1)) & 63;
  if (parents[slot].length !== end || !address.startsWith(parents[slot])) parents[slot] = address.slice(0, end);
  return parents[slot];
}

export function isAtOrBelow(address: string, ancestor: string): boolean {
  if (ancestor === ROOT) return true;
  if (address.length <= ancestor.length) return address === ancestor;
  return address[ancestor.length] === "/" && address.startsWith(ancestor);
}

export function byAddress(a: { readonly address: string }, b: { readonly address: string }): number {
  return a.address < b.address ? -1 : a.address > b.address ? 1 : 0;
}

/** Sorts in place. The engine's sort takes longer to start than this takes for a typical transaction's few items. */
export function sortByAddress<T extends { readonly address: string }>(items: T[]): T[] {
  if (items.length > 12) return items.sort(byAddress);
  for (let i = 1; i < items.length; i++) {
    const item = items[i];
    let at = i;
    for (; at > 0 && item.address < items[at - 1].address; at--) items[at] = items[at - 1];
    items[at] = item;
  }
  return items;
}
