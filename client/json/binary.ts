import { EncodingError } from "../../host/value/types.js";
import { InputError } from "../text/index.js";

/** Which binary form the bytes start like. No text starts with either of these array heads. */
export function binaryKind([first]: Uint8Array): "intent" | "transaction" | undefined {
  return first === 0x92 ? "intent" : first === 0x94 ? "transaction" : undefined;
}

export function readBinary<T>(bytes: Uint8Array, file: string | undefined, decode: (bytes: Uint8Array) => T): T {
  try {
    return decode(bytes);
  } catch (error) {
    throw error instanceof EncodingError ? new InputError({ message: error.message, file }) : error;
  }
}
