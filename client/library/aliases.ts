/** Another system's name for a predicate of the standard library. */
export interface Alias {
  readonly system: "Podlog" | "Porolog" | "rusty-graph" | "GraphRecords";
  readonly alias: string;
  readonly name: string;
  /** For each parameter of the predicate, its position among the alias's arguments. Absent when they agree. */
  readonly order?: readonly number[];
}

function from(system: Alias["system"], names: Record<string, string>, order?: readonly number[]): Alias[] {
  return Object.entries(names).map(([alias, name]) => ({ system, alias, name, ...(order && { order }) }));
}

/** Podlog's container updates are listed in their first order, with the new container first. */
export const ALIASES: readonly Alias[] = [
  ...from("Podlog", {
    Equal: "equal",
    ValueOf: "equal",
    NotEqual: "not_equal",
    Lt: "lt",
    LtEq: "lt_eq",
    Gt: "gt",
    GtEq: "gt_eq",
    SumOf: "sum_of",
    ProductOf: "product_of",
    MaxOf: "max_of",
    HashOf: "hash_of",
    Contains: "contains",
    DictContains: "contains",
    ArrayContains: "contains",
    NotContains: "not_contains",
    DictNotContains: "not_contains",
    SetNotContains: "not_contains",
    SetContains: "set_contains",
    ContainerInsert: "container_insert",
    DictInsert: "container_insert",
    ContainerUpdate: "container_update",
    DictUpdate: "container_update",
    ArrayUpdate: "container_update",
    ContainerDelete: "container_delete",
    DictDelete: "container_delete",
    SetInsert: "set_insert",
    SetDelete: "set_delete",
    SignedBy: "signed_by",
  }),
  ...from("Podlog", { Sum: "sum_of", Product: "product_of", Max: "max_of", Hash: "hash_of" }, [2, 0, 1]),
  ...from("Porolog", {
    eq: "equal",
    is_eq: "equal",
    noteq: "not_equal",
    less: "lt",
    lesseq: "lt_eq",
    gtr: "gt",
    gtreq: "gt_eq",
    atom: "is_string",
    atomic: "is_atomic",
    integer: "is_integer",
    var: "is_missing",
    nonvar: "is_present",
  }),
  ...from("rusty-graph", { near_point_km: "within_km", validate_schema: "matches_schema" }),
  ...from("GraphRecords", {
    equal_to: "equal",
    less_than: "lt",
    greater_than: "gt",
    has_attribute: "contains_key",
  }),
];

/** The library's name and arguments for a call under any name. A name that is no alias passes through. */
export function resolveAlias<T>(name: string, args: readonly T[]): { name: string; args: readonly T[] } {
  const found = ALIASES.find(({ alias }) => alias === name);
  if (!found) return { name, args };
  // A wrong count is left for the predicate to report.
  return { name: found.name, args: found.order?.length === args.length ? found.order.map((at) => args[at]) : args };
}
