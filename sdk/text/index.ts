export { type Diagnostic, InputError, locate, type Position, renderDiagnostic, type Span } from "./diagnostic.js";
export { decodeText, decodeVerbatim, type Encoding, encodeText } from "./encoding.js";
export { clip, displayWidth, printable, quote } from "./printable.js";
export { closest, didYouMean } from "./suggest.js";
