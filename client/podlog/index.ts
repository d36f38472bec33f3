export { fileResolver } from "#podlog-files";
export { InputError } from "../text/diagnostic.js";
export { type Checked, type Compiled, type CompileOptions, check, compile } from "./compile.js";
export { format } from "./format.js";
export type { CheckOptions } from "./link/link.js";
export type { Resolved, Resolver } from "./link/loader.js";
export type { Warning } from "./source.js";
export { podlog } from "./template.js";
