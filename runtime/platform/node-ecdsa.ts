import { verify } from "node:crypto";
import { createRequire } from "node:module";
import { isP256Input, recoveryBit } from "./curves.js";
import { recoverOn } from "./recover.js";
import { undisturbed } from "./stoppable.js";

type Recover = (hash: Uint8Array, signature: Uint8Array, odd: number) => Uint8Array | undefined;

interface Libsecp256k1 {
  ecdsaRecover(signature: Uint8Array, odd: number, hash: Uint8Array, compressed: false, key: Uint8Array): Uint8Array;
}

/** Packages are loaded on first use, so that programs which check no such signature start sooner. */
function load<Package>(name: string): Package {
  return createRequire(import.meta.url)(name);
}

let keccak: ((data: Uint8Array) => Uint8Array) | undefined;

/** Node 20 has no Keccak, and on short input noble is as quick as a native add-on. */
export function keccak256(data: Uint8Array): Uint8Array {
  keccak ??= load<typeof import("@noble/hashes/sha3.js")>("@noble/hashes/sha3.js").keccak_256;
  return keccak(data);
}

let recover: Recover | undefined;

export function recoverSecp256k1(hash: Uint8Array, signature: Uint8Array): Uint8Array | undefined {
  const odd = recoveryBit(signature);
  if (hash.length !== 32 || odd === undefined) return undefined;
  return undisturbed(() => {
    recover ??= nativeRecovery() ?? portableRecovery();
    return recover(hash, signature, odd);
  });
}

function nativeRecovery(): Recover | undefined {
  let library: Libsecp256k1;
  try {
    library = load("secp256k1/bindings");
  } catch (error) {
    // A full stack says nothing of the library.
    if (error instanceof RangeError) throw error;
    return undefined;
  }
  // Handing a new small array to native code would make the engine allocate a buffer for it, so these stand in.
  const [hashCopy, scalars, key] = [new Uint8Array(32), new Uint8Array(64), new Uint8Array(65)];
  return (hash, signature, odd) => {
    hashCopy.set(hash);
    scalars.set(signature.subarray(0, 64));
    try {
      return library.ecdsaRecover(scalars, odd, hashCopy, false, key).slice(1);
    } catch (error) {
      // Any other error is a fault of this machine, and must not become a verdict.
      if ((error as Error).message === "Public key could not be recover") return undefined;
      throw error;
    }
  };
}

function portableRecovery(): Recover {
  const { secp256k1 } = load<typeof import("@noble/curves/secp256k1.js")>("@noble/curves/secp256k1.js");
  process.emitWarning(
    `the package secp256k1 has no binary for ${process.platform}-${process.arch}, so Ethereum signatures are checked ` +
      "in JavaScript: the verdicts are the same, but take far longer than their gas pays for. " +
      "On a validator, install a C++ compiler and run: npm rebuild secp256k1",
    { code: "PROVISO_SLOW_SECP256K1" },
  );
  return (hash, signature, odd) => recoverOn(secp256k1, hash, signature, odd);
}

export function verifyP256(key: Uint8Array, message: Uint8Array, signature: Uint8Array): boolean {
  // OpenSSL throws for a key that is no point. With those refused here, whatever it throws is a fault of this machine.
  if (!isP256Input(key, signature)) return false;
  const [x, y] = [0, 32].map((at) => Buffer.from(key.subarray(at, at + 32)).toString("base64url"));
  const jwk = { kty: "EC", crv: "P-256", x, y };
  return verify("sha256", message, { key: jwk, format: "jwk", dsaEncoding: "ieee-p1363" }, signature);
}
