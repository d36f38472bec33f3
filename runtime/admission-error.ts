import type { Protocol } from "./protocol.js";

export type Limit = keyof Protocol["moduleLimits"];

/** Each refused feature, and how to build without it. */
const REMEDIES = {
  simd: "asc --disable simd; rustc -C target-feature=-simd128; clang -mno-simd128",
  threads: "asc --disable threads; rustc -C target-feature=-atomics; clang -mno-atomics",
  "reference-types":
    "asc --disable reference-types; rustc -C target-feature=-reference-types; clang -mno-reference-types",
  "bulk-memory": "asc --disable bulk-memory; rustc -C target-feature=-bulk-memory; clang -mno-bulk-memory",
  exceptions: "asc --disable exception-handling; rustc -C panic=abort; clang -mno-exception-handling",
  "tail-call": "asc --disable tail-calls; rustc -C target-feature=-tail-call; clang -mno-tail-call",
  gc: "asc --disable gc; clang -mno-gc",
  "function-references": "asc --disable gc",
  memory64: "target wasm32",
  "multi-memory": "rustc -C target-feature=-multimemory; clang -mno-multimemory",
  "extended-const": "asc --disable extended-const; rustc -C target-feature=-extended-const; clang -mno-extended-const",
  "custom-page-sizes": "link without --page-size",
  "wide-arithmetic": "rustc -C target-feature=-wide-arithmetic; clang -mno-wide-arithmetic",
  "component-model": "pass the core module that the component wraps",
} as const;

export type Feature = keyof typeof REMEDIES;
export type AdmissionCode = "invalid" | "interface" | "manifest" | "start" | `feature.${Feature}` | `limit.${Limit}`;

/**
 * A module that is not admitted. The `code` is stable, and docs/spec/sandbox.md lists each. The message is for people.
 *
 * @example
 * ```ts
 * import { AdmissionError, meter } from "proviso/runtime";
 *
 * try {
 *   meter(new Uint8Array(8));
 * } catch (error) {
 *   if (error instanceof AdmissionError) console.log(error.code); // "invalid"
 * }
 * ```
 */
export class AdmissionError extends Error {
  override readonly name: string = "AdmissionError";

  constructor(
    readonly code: AdmissionCode,
    message: string,
  ) {
    super(message);
  }
}

export function featureError(feature: Feature, place: string): AdmissionError {
  return new AdmissionError(
    `feature.${feature}`,
    `the module uses ${feature} ${place}, which is not admitted; build without it (${REMEDIES[feature]})`,
  );
}

export function limitError(protocol: Protocol, limit: Limit, found: number, place: string): AdmissionError {
  const most = protocol.moduleLimits[limit];
  return new AdmissionError(`limit.${limit}`, `the limit on ${limit} is ${most}, and there are ${found} ${place}`);
}

export function checkLimit(protocol: Protocol, limit: Limit, found: number, place: string): void {
  if (found > protocol.moduleLimits[limit]) throw limitError(protocol, limit, found, place);
}
