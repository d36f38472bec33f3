export interface BuildOptions {
  /** Keeps the names of functions, for a gas profile. The module is larger, and its code is the same. */
  readonly names?: boolean;
  /**
   * Makes the author's `+`, `-`, `*`, `**` and conversions fail the call on overflow. Unless it is given, it is what
   * `"proviso": { "overflowChecks": true }` says in the nearest package.json that has a "proviso", or else off.
   */
  readonly overflowChecks?: boolean;
  /** Stands in for the file's contents. The file need not exist; imports are found beside it. */
  readonly source?: string;
  /** @internal False leaves lines out of failures, so that the library's frozen bytes do not depend on its layout. */
  readonly lines?: boolean;
}
