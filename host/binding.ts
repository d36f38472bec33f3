// What generated bindings take from "proviso". Those in std/ import it from here, since "proviso" imports them.
export type { Arg } from "./param.js";
export { type Code, call, type Tree } from "./tree.js";
export type { Float, Timestamp, Value } from "./value/types.js";
