export { clip, printable, quote } from "../../runtime/printable.js";
export { type Diagnostic, InputError, locate, renderDiagnostic, type Span } from "./diagnostic.js";
export { decodeText, decodeVerbatim, encodeText } from "./encoding.js";
export { closest, didYouMean } from "./suggest.js";
export { displayWidth } from "./width.js";
