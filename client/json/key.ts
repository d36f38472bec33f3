import { type KeyPair, keyPair } from "../../host/keys.js";
import { equalBytes, toHex } from "../../runtime/bytes.js";
import { signerId } from "../signers/id.js";
import { checkFormat, formatOf } from "./format.js";
import { printJson } from "./print.js";
import { concealed } from "./secret.js";
import { type ReadOptions, Source } from "./source.js";
import type { Node } from "./syntax.js";

/** Reads a key file. Its errors give a line but never quote the file, which holds a secret. */
export function parseKey(input: string | Uint8Array, options: ReadOptions = {}): KeyPair {
  try {
    return readKey(new Source(input, options));
  } catch (error) {
    throw concealed(error);
  }
}

export function formatKey({ publicKey, seed }: KeyPair): string {
  return `${printJson({ format: formatOf("key"), publicKey: toHex(publicKey), seed: toHex(seed) })}\n`;
}

/** By the file's bytes, which one reading fetches once: deriving a key is slow beside reading a value. */
const publicKeys = new WeakMap<Source, Map<Uint8Array, Uint8Array>>();

/** The public key of the key file that a node names. */
export function readPublicKey(source: Source, node: Node): Uint8Array {
  const { file, bytes } = source.neighbour(node);
  const known = publicKeys.get(source) ?? new Map<Uint8Array, Uint8Array>();
  const publicKey = known.get(bytes) ?? parseKey(bytes, { file }).publicKey;
  publicKeys.set(source, known.set(bytes, publicKey));
  return publicKey;
}

/** The signer that stands for an Ethereum address. */
export function readEthereumSigner(source: Source, node: Node): Uint8Array {
  const ethereum = source.string(node);
  return source.at(node, () => signerId({ ethereum }));
}

/** The signer that stands for a passkey's public key. */
export function readPasskeySigner(source: Source, node: Node): Uint8Array {
  const passkey = source.string(node);
  return source.at(node, () => signerId({ passkey }));
}

function readKey(source: Source): KeyPair {
  checkFormat(source, source.root, "key");
  const { seed, publicKey } = source.fields(source.root, "a key", ["seed"], ["format", "publicKey"]);
  const key = source.at(seed, () => keyPair(source.hex(seed)));
  if (publicKey && !equalBytes(source.hex(publicKey), key.publicKey)) {
    source.fail(publicKey, "the public key is not that of the seed");
  }
  return key;
}
