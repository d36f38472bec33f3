import { Value, ValueKind } from "proviso/sdk";

/** The elements of an array or a set, in `Value.order`. */
export function sorted(collection: Value): Value[] {
  const elements = collection.elements;
  return collection.kind == ValueKind.Set ? elements : elements.sort(Value.order);
}
