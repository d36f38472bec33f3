/** What the stack global holds after a trap that metering raised. The gas global is negative once gas has run out. */
export const STACK_EXHAUSTED = -1;
export const ALLOCATION_FAILED = -2;

/** A store notes its address and not its offset, if that is at most this. */
export const NEAR_OFFSET = 56;

/** What this host adds to a module that it will run itself. It changes neither results nor gas. */
export interface Probes {
  /** A global in which each write sets the bit for its address, shifted right by `shift`. */
  readonly dirty: number | undefined;
  readonly shift: number;
  /** A global that holds the price of a page of growth, which the host raises for a call that growing would bankrupt. */
  readonly pagePrice: number;
  /**
   * In a fenced module, a global that holds the size of memory as the guest sees it. The engine's memory may be larger,
   * so every access is checked against this.
   */
  readonly fence: number | undefined;
  /** For each function, a global that adds up its gas. */
  readonly tallies: readonly number[] | undefined;
}
