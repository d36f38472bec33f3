import type { Resolver } from "./link/loader.js";

/** Stands in for `resolver.ts` where there is no file system, as in a browser. */
export function fileResolver(): Resolver {
  throw new TypeError("fileResolver needs Node's file system: in a browser, give `resolve` a function of your own");
}
