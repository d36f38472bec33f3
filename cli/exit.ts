/** Exit codes, the same for every command. */
export const Exit = {
  /** True, accepted, or done. */
  ok: 0,
  /** Any other verdict, or no answer. */
  no: 1,
  /** A bad file or a bad command line. Throw an `InputError` to get it. */
  badInput: 2,
  /** A fault of the machine or of Proviso, which must never pass for a verdict. */
  fault: 3,
} as const;

export function exitWithAnswer(yes: boolean): void {
  process.exitCode = yes ? Exit.ok : Exit.no;
}
