import { AdmissionError } from "../../runtime/admission-error.js";
import { MANIFEST_SECTION } from "../../runtime/admit.js";
import { utf8Text } from "../../runtime/bytes.js";
import { NEWEST } from "../../runtime/protocol.js";
import { Cursor } from "../../runtime/wasm/cursor.js";
import { SECTION } from "../../runtime/wasm/module.js";

const HEADER_BYTES = 8;

/** A module's manifest text, for display, without the cost of admitting it. Empty for bytes that have none. */
export function manifestSection(wasm: Uint8Array): string {
  const cursor = new Cursor(wasm, HEADER_BYTES, wasm.length, "the module", NEWEST);
  try {
    while (cursor.at < cursor.end) {
      const id = cursor.byte();
      const section = cursor.range("a section");
      if (id === SECTION.custom && section.name() === MANIFEST_SECTION) return utf8Text(wasm, section.at, section.end);
    }
  } catch (error) {
    if (!(error instanceof AdmissionError)) throw error;
  }
  return "";
}
