import { Value, ValueKind } from "proviso/sdk";

/** A container with its elements or keys in `Value.order`. */
export function sorted(container: Value): Value {
  return container.kind == ValueKind.Array ? container.sorted() : container;
}
