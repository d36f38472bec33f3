export const INTEGERS = ["u8", "u16", "u32", "u64", "u256", "i8", "i16", "i32", "i64", "i256"] as const;
export const SCALARS = [
  ...INTEGERS,
  ...(["bool", "f32", "f64", "string", "bytes", "address", "timestamp", "value", "param"] as const),
];

export type Scalar = (typeof SCALARS)[number];

export type Type =
  | { readonly kind: Scalar }
  | { readonly kind: "list" | "set" | "option"; readonly of: Type }
  | { readonly kind: "map"; readonly key: Type; readonly of: Type }
  | { readonly kind: "record" | "enum"; readonly name: string };

export interface Field {
  readonly name: string;
  readonly type: Type;
  readonly optional: boolean;
}

export interface Parameter extends Field {
  /** It takes all the remaining params, and `type` is that of each. */
  readonly rest: boolean;
}

export interface PredicateInfo {
  readonly name: string;
  /** Undefined when a manifest from another toolchain lists them in a form that cannot be read. */
  readonly parameters: readonly Parameter[] | undefined;
  /** Empty when there is none. It is the author's own text: escape it before showing it. */
  readonly doc: string;
}

export interface RecordInfo {
  readonly name: string;
  readonly fields: readonly Field[];
}

export interface EnumInfo {
  readonly name: string;
  readonly members: readonly { readonly name: string; readonly number: number }[];
}

export interface Manifest {
  readonly version: string;
  readonly enums: readonly EnumInfo[];
  readonly records: readonly RecordInfo[];
  /** In the order of their entries. */
  readonly predicates: readonly PredicateInfo[];
}

/** How many params a call may give. With a rest parameter, `most` is infinite. */
export function arityOf(parameters: readonly Parameter[]): { least: number; most: number } {
  return {
    least: parameters.filter(({ optional, rest }) => !optional && !rest).length,
    most: parameters.some(({ rest }) => rest) ? Number.POSITIVE_INFINITY : parameters.length,
  };
}
