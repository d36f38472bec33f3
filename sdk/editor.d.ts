// "proviso/sdk" as editors see it. TypeScript allows no operator on a class, so here `u256` and `i256` are numbers, as
// AssemblyScript's own integers are, and every number has their methods. The compiler knows better.
import * as wide from "./assembly/wide";

export * from "./index";

type AsNumber<T> = T extends wide.WideInteger ? number : T;

/** The members of a class but for the `Omitted`, with numbers for wide integers. */
type Numeric<T, Omitted> = {
  [K in keyof T as K extends Omitted ? never : K]: T[K] extends (...args: infer Args) => infer Result
    ? (...args: { [I in keyof Args]: AsNumber<Args[I]> }) => AsNumber<Result>
    : AsNumber<T[K]>;
};

export type u256 = number;
export type i256 = number;
export declare const u256: Numeric<typeof wide.u256, "prototype" | "from"> & { from<T>(integer: T): u256 };
export declare const i256: Numeric<typeof wide.i256, "prototype" | "from"> & { from<T>(integer: T): i256 };

declare global {
  // AssemblyScript's `Number` is an alias, which cannot be extended. A number's members are then those of `Object`.
  interface Object
    extends Numeric<wide.u256, "exact" | "toString" | "as" | "fits">,
      Numeric<wide.i256, keyof wide.u256> {
    as: wide.u256["as"];
    fits: wide.u256["fits"];
  }
}
