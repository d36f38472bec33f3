export { type Description, describe, type Sentence } from "./describe/index.js";
export * from "./signers/index.js";
