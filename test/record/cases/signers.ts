/* Wallets and passkeys, and the host functions for their curves, on the release's own conformance cases. */
import { keccak_256 } from "@noble/hashes/sha3.js";
import { data, predicateModule, times } from "../../wat.js";
import * as w from "../wire.js";

const { all, std, inline, list, intent, holding, KEYS } = w;

/** Gives `signed(made, ...schemes)`, which adds those schemes' entries to an intent, and each scheme's signer. */
export async function devicesOf({ proviso, from }) {
  const { WALLET, CREDENTIAL, walletEntry, passkeyEntry } = await from("test/conformance/entries.ts");
  const devices = { ethereum: [WALLET.name, walletEntry], passkey: [CREDENTIAL.name, passkeyEntry] };
  const signed = ([body, calldata], ...schemes) => {
    const decoded = proviso.decodeIntent(w.pack([body, {}]));
    const entries = schemes.map((scheme) => devices[scheme]).map(([name, make]) => [name, make(decoded)]);
    return [body, { ...calldata, ...Object.fromEntries(entries) }];
  };
  return { signed, ethereum: WALLET.signer, passkey: CREDENTIAL.signer };
}

/** A call of a host function on some lists. With `wanted`, it is true if the list that comes back begins and ends as that does. */
function hosting(name, lists, wanted = undefined) {
  const ranges = lists.map(({ length }, i) => `(i32.const ${1000 * (i + 1)}) (i32.const ${length})`).join(" ");
  const type = `(param ${times(2 * lists.length, "i32")}) ${wanted ? "(param i32)" : "(result i32)"}`;
  const segments = [...lists.map((bytes, i) => data(1000 * (i + 1), bytes)), data(100, wanted ?? new Uint8Array())];
  const same = (at) =>
    `(i64.eq (i64.load (i32.const ${100 + at})) (i64.load offset=${at} (i32.load (i32.const 8)))) i32.and`;
  const body = wanted
    ? `(call $host ${ranges} (i32.const 8)) (i32.eq (i32.load (i32.const 12)) (i32.const ${wanted.length}))
       ${wanted.length > 0 ? `${same(0)} ${same(wanted.length - 8)}` : ""}`
    : `(call $host ${ranges})`;
  const fields = `(import "proviso:predicate/host@1.1.0" "${name}" (func $host ${type})) ${segments.join(" ")}`;
  return w.expecting(w.call(predicateModule(body, { fields }), "p"));
}

export async function signerCases(recorder) {
  const { add, pair, rules, proviso, from } = recorder;
  if (!rules.signatureSchemes?.includes("passkey")) return;
  const codeFor = (valid) => (valid ? "accepted" : "intent-refused");
  for (const { name, intent: made, valid } of (await from("test/conformance/entries.ts")).entryCases(w.CHAIN_ID)) {
    add(name, w.transaction([new w.Verbatim(proviso.encodeIntent(made))]), codeFor(valid));
  }

  const { signed, ethereum, passkey } = await devicesOf(recorder);
  const guard = std("authority", "multisig", inline(2), inline([ethereum, passkey, KEYS[1].publicKey]));
  for (const signers of [[], [KEYS[1]]]) {
    for (const schemes of [[], ["ethereum"], ["passkey"], ["ethereum", "passkey"]]) {
      const made = signed(intent(all(), { authorizes: ["/ada", "/usd"], signers }), ...schemes);
      const input = { bytes: w.transaction([made], [w.replace("/ada", 1)]), accounts: { "/ada": holding(0, guard) } };
      const code = signers.length + schemes.length >= 2 ? "accepted" : "guard-refused";
      add(`two of three signers, given ${signers.length} keys and [${schemes}]`, input, code);
    }
  }
  const entries = (n) => Object.fromEntries(list(n, (i) => [`${rules.signatureSchemes[i % 3]}:${i}`, 0]));
  const mixed = (n) => w.expecting(all(), { calldata: entries(n) });
  pair("signatures of all schemes", rules.transactionLimits.signatures, mixed, "too-large");

  const { RECOVERIES, P256_SIGNATURES } = await from("test/conformance/ecdsa.ts");
  for (const [name, key = new Uint8Array(), ...lists] of RECOVERIES) {
    add(`recover-secp256k1: ${name}`, hosting("recover-secp256k1", lists, key), "accepted");
  }
  for (const [name, valid, ...lists] of P256_SIGNATURES) {
    add(`verify-p256: ${name}`, hosting("verify-p256", lists), codeFor(valid));
  }
  for (const bytes of [0, 1, 135, 136, 137, 400].map((length) => Uint8Array.from({ length }, (_, i) => i))) {
    add(`keccak256 of ${bytes.length} bytes`, hosting("keccak256", [bytes], keccak_256(bytes)), "accepted");
  }
}
