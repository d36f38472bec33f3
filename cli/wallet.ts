/* For an Ethereum wallet outside this process, such as `cast wallet sign` or one in hardware. */
import { ethereumSignature } from "../client/signers/ethereum.js";
import { addressBytes } from "../client/signers/id.js";
import { SignerError } from "../client/signers/signer.js";
import { InputError } from "../client/text/index.js";
import { isEthereumSignature } from "../host/signatures/ethereum.js";
import { entryName, signerOf } from "../host/signatures/scheme.js";
import { typedData } from "../host/signatures/typed-data.js";
import { encode } from "../host/value/encode.js";
import { type Intent, intentId } from "../host/wire/intent.js";
import { printable } from "../runtime/printable.js";

/** A signature, as an entry of calldata, and whose it is. */
export interface Signed {
  readonly signer: Uint8Array;
  readonly name: string;
  readonly value: Uint8Array;
}

/** One line of JSON, with whatever could drive a terminal escaped. */
export function typedDataText(intent: Intent): string {
  return printable(typedData(intent, intentId(intent)));
}

/** Reads `ADDRESS:SIGNATURE`, and checks that it is that address's signature of this intent. */
export function walletSignature(option: string, intent: Intent): Signed {
  const parts = option.split(":");
  const help = "give --ethereum ADDRESS:SIGNATURE, with the wallet's signature of what --typed-data prints";
  if (parts.length !== 2) throw new InputError({ message: "--ethereum takes two parts, with a colon between", help });
  try {
    const [address, value] = [addressBytes(parts[0]), ethereumSignature(parts[1])];
    if (isEthereumSignature(address, encode(value), intent, intentId(intent))) {
      return { signer: signerOf("ethereum", address), name: entryName("ethereum", address), value };
    }
  } catch (error) {
    if (!(error instanceof TypeError || error instanceof SignerError)) throw error;
    throw new InputError({ message: `--ethereum: ${error.message}`, help });
  }
  throw new InputError({ message: `this is not the signature of ${parts[0]} on this intent`, help });
}
