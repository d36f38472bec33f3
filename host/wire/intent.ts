import { sha256 } from "#platform";
import { compareRanges } from "../../runtime/bytes.js";
import { quote } from "../../runtime/printable.js";
import { NEWEST, type Protocol } from "../../runtime/protocol.js";
import { schemeOf } from "../signatures/scheme.js";
import type { Tree } from "../tree.js";
import { writeCanonical } from "../value/canonical.js";
import { Raw } from "../value/types.js";
import { type Writer, written } from "../value/writer.js";
import { ownCopy, readWhole, type WireReader } from "./reader.js";
import { readTree, writeTree } from "./tree.js";

/** The format's version, and the domain of the id: nothing else that is hashed or signed starts with it. */
const DOMAIN = "proviso/intent/1";

export interface Intent {
  readonly chainId: string;
  /** The last height at which it can be used. */
  readonly expiry: number;
  readonly salt: Uint8Array;
  /** The addresses whose change its signers consent to, sorted. */
  readonly authorizes: readonly string[];
  readonly expects: Tree;
  /** Signatures and witnesses. The id does not cover them. */
  readonly calldata: ReadonlyMap<string, Raw>;
}

/** The hash of everything but the calldata: what signers sign, and what is recorded once the intent is spent. */
export function intentId(intent: Intent): Uint8Array {
  return sha256(written((writer) => writeBody(writer, intent, NEWEST)));
}

export function encodeIntent(intent: Intent): Uint8Array {
  const bytes = written((writer) => writeIntent(writer, intent, NEWEST));
  readWhole(bytes, NEWEST, (reader) => readIntent(reader, []));
  return bytes;
}

export function decodeIntent(bytes: Uint8Array): Intent {
  return readWhole(ownCopy(bytes), NEWEST, (reader) => readIntent(reader, []));
}

function writeBody(writer: Writer, { chainId, expiry, salt, authorizes, expects }: Intent, protocol: Protocol): void {
  writer.array(6);
  writer.string(DOMAIN);
  writer.string(chainId);
  writer.integer(checkNatural(expiry, "an intent's expiry"));
  writer.binary(salt);
  writer.array(authorizes.length);
  for (const address of authorizes) writer.string(address);
  writeTree(writer, expects, protocol);
}

export function checkNatural(value: number, what: string): number {
  if (!Number.isSafeInteger(value) || value < 0) throw new TypeError(`${what} must be a whole number, not ${value}`);
  return value;
}

export function writeIntent(writer: Writer, intent: Intent, protocol: Protocol): void {
  writer.array(2);
  writeBody(writer, intent, protocol);
  writer.map(intent.calldata.size);
  const marks: number[] = [];
  for (const [key, value] of intent.calldata) {
    const start = writer.length;
    writer.string(key);
    marks.push(start, writer.length);
    writeCanonical(writer, value.bytes, 0, protocol);
  }
  writer.sortEntries(marks, "a calldata key");
}

/** Adds to `bodies` the bytes that the intent's id is the hash of. */
export function readIntent(reader: WireReader, bodies: Uint8Array[]): Intent {
  reader.arity(reader.array("an intent"), 2, "an intent");
  const start = reader.at;
  const length = reader.array("an intent's body");
  const domain = reader.text("an intent's format");
  if (domain !== DOMAIN) reader.fail(`an intent has the format ${quote(domain)}, and this release reads "${DOMAIN}"`);
  reader.arity(length, 6, "an intent's body");
  const chainId = reader.text("a chain id", "chainIdBytes");
  const expiry = reader.natural("an expiry");
  const salt = reader.binary("a salt", "saltBytes");
  const authorizes: string[] = [];
  for (let left = reader.limit("authorizes", reader.array("authorizes")); left > 0; left--) {
    authorizes.push(reader.addressAfter(authorizes.at(-1)));
  }
  const expects = readTree(reader);
  bodies.push(reader.bytes.subarray(start, reader.at));
  return { chainId, expiry, salt, authorizes, expects, calldata: readCalldata(reader) };
}

function readCalldata(reader: WireReader): Map<string, Raw> {
  const calldata = new Map<string, Raw>();
  let signatures = 0;
  let lastStart = 0;
  let lastEnd = 0;
  reader.expect("map", "calldata");
  for (let left = reader.limit("calldataEntries", reader.size); left > 0; left--) {
    const key = reader.text("a calldata key", "calldataKeyBytes");
    const { bytes, head, at } = reader;
    if (compareRanges(bytes, lastStart, lastEnd, bytes, head, at) >= 0) {
      reader.fail("a calldata key is repeated or out of order");
    }
    lastStart = head;
    lastEnd = at;
    if (schemeOf(key, reader.protocol)) reader.limit("signatures", ++signatures);
    calldata.set(key, new Raw(reader.value()));
  }
  reader.items += calldata.size;
  return calldata;
}
