/* Protocol 2's signatures, and the host functions for their curves and hash, each with its most awkward input. */

import { p256 } from "@noble/curves/nist.js";
import { secp256k1 } from "@noble/curves/secp256k1.js";
import {
  all,
  encodeTransaction,
  genesis,
  type Intent,
  intent,
  intentId,
  load,
  MemoryState,
  transaction,
  Validator,
  type Value,
  withCalldata,
} from "proviso";
import { data, predicateModule } from "../../test/wat.js";
import { range, type Workload } from "./workload.js";

const HOST = '"proviso:predicate/host@1.1.0"';
const SECRET = new Uint8Array(32).fill(1);
const P256_KEY = p256.getPublicKey(SECRET, false).subarray(1);
/** A signature need not be right to take the whole time. */
const P256_SIGNATURE = p256.sign(SECRET, SECRET);
const RECOVERABLE = Uint8Array.of(...secp256k1.sign(SECRET, SECRET), 27);

function hostCalls(name: string, args: number[], fields = ""): Workload {
  const result = name === "verify-p256" ? "(result i32)" : "";
  const imported = `(import ${HOST} "${name}" (func $f (param ${"i32 ".repeat(args.length)}) ${result}))`;
  const body = `(loop (call $f ${args.map((arg) => `(i32.const ${arg})`).join(" ")}) (br 0)) (i32.const 1)`;
  return (gasLimit) => {
    const module = load(predicateModule(body, { fields: imported + fields }), { protocol: 2 });
    return () => module.call("p", [], { gasLimit }).gasUsed;
  };
}

const validator = new Validator({ chainId: "bench", workers: 0, signatureCache: 0 });

/** An intent with one entry, judged again and again. */
function entries(name: string, value: (unsigned: Intent) => Value, authorizes: string[] = []): Workload {
  return (gas) => {
    const state = new MemoryState(genesis({ protocol: 2 }));
    const unsigned = intent({ chainId: "bench", expiry: 1, authorizes, expects: all() });
    const bytes = encodeTransaction(transaction({ intents: [withCalldata(unsigned, { [name]: value(unsigned) })] }));
    return () => {
      let used = 0;
      while (used < gas) used += validator.validate(bytes, state, { height: 1, time: new Date(0) }).gasUsed;
      return used;
    };
  };
}

function assertion(unsigned: Intent): Value {
  const challenge = Buffer.from(intentId(unsigned)).toString("base64url");
  return [new Uint8Array(37).fill(1), Buffer.from(JSON.stringify({ type: "webauthn.get", challenge })), P256_SIGNATURE];
}

const WALLET = `ethereum:${"00".repeat(20)}`;
const P256_INPUT = data(0, P256_KEY) + data(64, P256_SIGNATURE);

export const SIGNATURES: Record<string, Workload> = {
  "Keccak-256 of nothing": hostCalls("keccak256", [0, 0, 0]),
  "Keccak-256 of 60 kB": hostCalls("keccak256", [0, 60_000, 0]),
  "secp256k1 recovery": hostCalls("recover-secp256k1", [0, 32, 0, 65, 128], data(0, RECOVERABLE)),
  "P-256 verification": hostCalls("verify-p256", [0, 64, 0, 0, 64, 64], P256_INPUT),
  "P-256 verification of 60 kB": hostCalls("verify-p256", [0, 64, 0, 60_000, 64, 64], P256_INPUT),
  "a wallet's signature": entries(WALLET, () => RECOVERABLE),
  "a wallet's signature for 256 addresses": entries(
    WALLET,
    () => RECOVERABLE,
    range(256).map((i) => `/${i}`),
  ),
  "a passkey's signature": entries(`passkey:${Buffer.from(P256_KEY).toString("hex")}`, assertion),
};
