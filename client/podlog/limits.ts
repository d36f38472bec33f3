/** In UTF-16 units, for each file. */
export const MAX_TEXT_LENGTH = 1_000_000;
/** Room for the longest text in any encoding, and for any WebAssembly module. */
export const MAX_FILE_BYTES = 4_000_000;
/** Containers, keys after one root, and constants that quote constants. */
export const MAX_NESTING = 32;
/** The characters that one file's literals gain by quoting constants. */
export const MAX_QUOTED_LENGTH = 1_000_000;
export const MAX_RECORD_FIELDS = 256;
/** Files that one program imports, directly or not. */
export const MAX_MODULES = 128;
/** Calls inside calls while definitions are written out. */
export const MAX_CALL_NESTING = 256;
/** Statements and arguments visited while definitions are written out, those that turn out false included. */
export const MAX_UNROLLING_STEPS = 400_000;
export const DEFAULT_DEPTH = 8;
