import { Float, isRecord } from "../../../host/value/types.js";
import { AccountNode } from "../accounts/node.js";

/** No value nests deeper, and the native stack is short. */
const MAX_DEPTH = 128;

let copies: WeakMap<object, unknown> | undefined;

/** Called as each run starts, since a caller's data may have changed since the last. */
export function forgetCopies(): void {
  copies = undefined;
}

/** A value as a callback takes it, with a number in place of each `Float`. What holds none is not copied. */
export function plain(value: unknown, depth = 0): unknown {
  if (typeof value !== "object" || value === null || depth > MAX_DEPTH) return value;
  if (value instanceof Float) return value.value;
  copies ??= new WeakMap();
  if (!copies.has(value)) {
    // A structure that holds itself finds this entry, and stops.
    copies.set(value, value);
    copies.set(value, copyOf(value, depth + 1));
  }
  return copies.get(value);
}

function copyOf(value: object, depth: number): unknown {
  const rebuilt = (parts: readonly unknown[], build: (parts: unknown[]) => unknown): unknown => {
    const plainParts = parts.map((part) => plain(part, depth));
    return plainParts.every((part, i) => Object.is(part, parts[i])) ? value : build(plainParts);
  };
  if (Array.isArray(value)) return rebuilt(value, (items) => items);
  if (value instanceof Set) return rebuilt([...value], (items) => new Set(items));
  if (value instanceof Map) return rebuilt([...value], (entries) => new Map(entries as [unknown, unknown][]));
  if (isRecord(value)) {
    return rebuilt(Object.values(value), (items) =>
      Object.fromEntries(Object.keys(value).map((key, i) => [key, items[i]])),
    );
  }
  if (!(value instanceof AccountNode)) return value;
  const { address, parent } = value;
  return rebuilt([value.state], ([state]) =>
    Object.setPrototypeOf(
      {
        address,
        parent,
        state,
        get predicates() {
          return value.predicates;
        },
      },
      AccountNode.prototype,
    ),
  );
}
