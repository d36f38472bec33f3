export { decode } from "./value/decode.js";
export { encode } from "./value/encode.js";
export { EncodingError, Float, float, Raw, raw, Timestamp, type Value } from "./value/types.js";
