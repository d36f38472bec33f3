export function uint_equal(a: u64, b: u64): bool {
  return a == b;
}
