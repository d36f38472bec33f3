// Equality by contents. Two decoded objects are never one, so `includes`, `indexOf`, `Set`, `Map` and `switch` use this
// where AssemblyScript's own would compare addresses (sdk/build/library.ts).
// @ts-nocheck: TypeScript cannot narrow a type parameter
import { compareRanges, copyRange } from "./bytes";
import { Encoded } from "./encoded";
import { countOf, limbsOf } from "./limbs";
import { hasEquality } from "./reflection";
import { Timestamp } from "./timestamp";
import { WideInteger } from "./wide";

/** The compiler adds `__same` to each class. What has no contents, such as a function, equals only itself. */
export function same<T>(a: T, b: T): bool {
  if (isFloat<T>()) return a == b || (isNaN(a) && isNaN(b));
  else if (!isReference<T>() || isString<T>() || isFunction<T>()) return a == b;
  else if (isNullable<T>()) {
    if (!changetype<usize>(a) || !changetype<usize>(b)) return changetype<usize>(a) == changetype<usize>(b);
    return same<nonnull<T>>(changetype<nonnull<T>>(a), changetype<nonnull<T>>(b));
  } else if (hasEquality<T>()) return a == b;
  else if (changetype<usize>(a) == changetype<usize>(b)) return true;
  else if (isDefined(a.__same)) return classOf(a) == classOf(b) && a.__same(changetype<usize>(b));
  else if (a instanceof Uint8Array) return sameBytes(a.dataStart, a.length, b.dataStart, b.length);
  else if (a instanceof ArrayBuffer) {
    return sameBytes(changetype<usize>(a), a.byteLength, changetype<usize>(b), b.byteLength);
  } else if (a instanceof DataView) return sameBytes(a.dataStart, a.byteLength, b.dataStart, b.byteLength);
  else if (a instanceof Date) return a.getTime() == b.getTime();
  else if (a instanceof Set) return sameSets(a, b);
  else if (a instanceof Map) return sameMaps(a, b);
  else if (isArrayLike<T>()) return sameElements<T>(a, b);
  else return false;
}

function classOf<T>(object: T): u32 {
  if (isManaged<T>()) return load<u32>(changetype<usize>(object) - 8);
  else return 0;
}

export function sameBytes(a: usize, aLength: usize, b: usize, bLength: usize): bool {
  return aLength == bLength && compareRanges(a, a + aLength, b, b + bLength) == 0;
}

function sameElements<T>(a: T, b: T): bool {
  if (a.length != b.length) return false;
  for (let i = 0; i < a.length; i++) if (!same(a[i], b[i])) return false;
  return true;
}

function sameSets<K>(a: Set<K>, b: Set<K>): bool {
  if (a.size != b.size) return false;
  for (let i = 0, keys = a.values(); i < keys.length; i++) if (!b.has(keys[i])) return false;
  return true;
}

function sameMaps<K, V>(a: Map<K, V>, b: Map<K, V>): bool {
  if (a.size != b.size) return false;
  for (let i = 0, keys = a.keys(); i < keys.length; i++) {
    if (!b.has(keys[i]) || !same<V>(a.get(keys[i]), b.get(keys[i]))) return false;
  }
  return true;
}

/**
 * Equal for keys that are `same`. An array or a record may change while it is a key, so all of them share one hash, and
 * a look-up compares them in turn.
 */
export function hashOf<T>(key: T): u32 {
  if (isFloat<T>()) return isNaN(key) || key == 0 ? 0 : mix(reinterpret<u64>(<f64>key));
  else if (isNullable<T>()) return changetype<usize>(key) ? hashOf<nonnull<T>>(changetype<nonnull<T>>(key)) : 0;
  else if (isFunction<T>()) return 0;
  else if (key instanceof Uint8Array) return hashBytes(key.dataStart, key.dataStart + key.length);
  else if (key instanceof Encoded) return hashBytes(key.start, key.end);
  else if (key instanceof Timestamp) return mix(mix(key.seconds) + key.nanoseconds);
  else if (key instanceof WideInteger)
    return hashBytes(limbsOf(key.exact), limbsOf(key.exact) + 8 * countOf(key.exact));
  else return 0;
}

function mix(bits: u64): u32 {
  return <u32>(((bits ^ (bits >> 32)) * 0x9e3779b97f4a7c15) >> 32);
}

function hashBytes(at: usize, end: usize): u32 {
  let hash = <u64>(end - at);
  for (; end - at >= 8; at += 8) hash = rotl<u64>(hash ^ load<u64>(at), 29) * 0x9e3779b97f4a7c15;
  for (; at < end; at++) hash = rotl<u64>(hash, 8) ^ load<u8>(at);
  return mix(hash);
}

/** What a `Set` or a `Map` stores. Bytes are copied, so that filling the same buffer again changes no key. */
export function keptKey<T>(key: T): T {
  if (!isReference<T>() || isFunction<T>()) return key;
  else if (isNullable<T>()) return changetype<usize>(key) ? keptKey<nonnull<T>>(changetype<nonnull<T>>(key)) : key;
  else if (key instanceof Uint8Array && !isDefined(key.__same)) {
    return copyRange(key.dataStart, key.dataStart + key.length);
  } else return key;
}
