/** Where `DictInsert` and its like have the new container: first until June 2026, last since. */
export type ContainerOrder = "new-first" | "new-last";

export interface Native {
  readonly name: string;
  readonly parameters: readonly string[];
  /** A predicate of the library, or one of the four natives that the compiler writes itself. */
  readonly target: string;
  /** For each of the target's parameters, the argument that it takes. */
  readonly places: readonly number[];
  /** Its arguments follow the container order. `parameters` and `places` are those of "new-first". */
  readonly updates?: "insert" | "update" | "delete";
  /** The container order of the versions that have this name. */
  readonly era?: ContainerOrder;
}

/** The targets that take integers, and the block's time as one. */
export const ON_INTEGERS = /^podlog_(lt|lt_eq|sum_of|product_of|max_of)$/;

type Row = [names: string, parameters: string, target: string, places?: number[], era?: ContainerOrder];

const ROWS: Row[] = [
  ["None", "", "true"],
  ["False", "", "false"],
  ["Equal", "a b", "podlog_equal"],
  ["ValueOf", "key value", "podlog_equal", [0, 1], "new-first"],
  ["NotEqual", "a b", "podlog_not_equal"],
  ["Lt", "a b", "podlog_lt"],
  ["LtEq", "a b", "podlog_lt_eq"],
  ["Gt", "a b", "podlog_lt", [1, 0]],
  ["GtEq", "a b", "podlog_lt_eq", [1, 0]],
  ["Contains DictContains", "container key value", "podlog_contains"],
  ["ArrayContains", "array index value", "podlog_contains"],
  ["SetContains", "set element", "podlog_set_contains"],
  ["NotContains DictNotContains", "container key", "podlog_not_contains"],
  ["SetNotContains", "set element", "podlog_set_not_contains"],
  ...["Sum", "Product", "Max", "Hash"].flatMap((name): Row[] => [
    [`${name}Of`, "result a b", `podlog_${name.toLowerCase()}_of`, [0, 1, 2], "new-first"],
    [name, "a b result", `podlog_${name.toLowerCase()}_of`, [2, 0, 1], "new-last"],
  ]),
  ["PublicKeyOf", "public secret", "public key", [0, 1], "new-first"],
  ["PublicKey", "secret public", "public key", [1, 0], "new-last"],
  ["SignedBy", "value key", "signed"],
  ["ContainerInsert DictInsert", "new old key value", "podlog_insert"],
  ["ContainerUpdate DictUpdate ArrayUpdate", "new old key value", "podlog_update"],
  ["ContainerDelete DictDelete", "new old key", "podlog_delete"],
  ["SetInsert", "new old element", "podlog_set_insert"],
  ["SetDelete", "new old element", "podlog_delete"],
];

export const NATIVES: ReadonlyMap<string, Native> = new Map(
  ROWS.flatMap(([names, written, target, places, era]) => {
    const parameters = written === "" ? [] : written.split(" ");
    const updates = /insert|update|delete/.exec(target)?.[0] as Native["updates"];
    return names
      .split(" ")
      .map((name): [string, Native] => [
        name,
        { name, parameters, target, places: places ?? parameters.map((_, i) => i), updates, era },
      ]);
  }),
);

/** A native's arguments as its target takes them. */
export function arrange<T>(native: Native, args: readonly T[], order: ContainerOrder): T[] {
  const written = native.updates && order === "new-last" ? [args[args.length - 1], ...args.slice(0, -1)] : args;
  return native.places.map((place) => written[place]);
}
