/* Fills the build cache, so that the compiler takes no part's time or memory. */
import { compile } from "proviso/testing";
import { compileToken } from "../examples/token/token.js";

await compileToken();
await compile(new URL("assembly/equal.ts", import.meta.url));
