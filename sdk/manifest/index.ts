// A module's manifest as data. Nothing here loads the compiler.
export { parseManifest } from "./parse.js";
export { printManifest, printSignature, printType } from "./print.js";
export type { Field, Manifest, Parameter, PredicateInfo, RecordInfo, Type } from "./types.js";
