/*
 * What each predicate of the standard library says when it is true. `{0}` stands for the first param, `{a0}` for the
 * account that it names, and `{1…}` for the rest from the second on. `Words` has the other forms. A predicate with optional params has one sentence
 * for each number of them.
 */
const GUARDED = "the guarded account";

export const SENTENCES: Readonly<Record<string, string | readonly string[]>> = {
  gains_at_least: "{a0} gains at least {1}",
  loses_at_most: "{a0} loses at most {1}",
  receives: [
    "{a0} receives at least {1}, which counts for no other claim",
    "{a0} receives at least {1}, which counts for no other claim, and has {guard2}",
  ],
  pays_fee: "{a0} receives a fee of {1}, and {2} more for each million of the gas limit",
  exclusive: "No other intent or guard counts on the change to {a0}",
  sum_conserved: "The balances below {a0} keep their sum",
  only_changes: "{a0} is not {forbidden1}",
  only_changes_under: "No account at or below {a0} is {forbidden1}",
  writes_guard: "{a0} gets {guard1}",
  state_hash: "The SHA-256 of {0} is {1}",
  immutable_state: [`The state of ${GUARDED} stays as it is`, "The state of {a0} stays as it is"],
  immutable_predicates: [`The guard of ${GUARDED} stays as it is`, "The guard of {a0} stays as it is"],
  root_guard: [
    "The root, the library and the list of top-level accounts stay as they are",
    "The root and the library stay as they are, and only {0} adds or deletes a top-level account",
  ],

  require_ed25519_signature: "The signer {0} has signed",
  require_signature: "The signer {0} has signed",
  multisig: "At least {0} of the signers {1} have signed",
  signed_by: "The key {1} vouches for {0}, with the signature {2}",
  hash_lock: "The SHA-256 of {1} is {0}",
  merkle_member: "The Merkle tree with the root {0} holds {1}, as {2} proves",
  before: "{0} is before {1}",
  after: "{0} is after {1}",

  constant: "{0} is true",
  ...each(["equal", "uint_equal", "bytes_equal", "podlog_equal"], "{0} equals {1}"),
  ...each(["not_equal", "podlog_not_equal"], "{0} differs from {1}"),
  ...each(["lt", "uint_less_than", "podlog_lt"], "{0} is less than {1}"),
  ...each(["lt_eq", "uint_less_than_equal", "podlog_lt_eq"], "{0} is at most {1}"),
  ...each(["gt", "uint_greater_than"], "{0} is more than {1}"),
  ...each(["gt_eq", "uint_greater_than_equal"], "{0} is at least {1}"),
  between: "{0} is from {1} to {2}",
  ...each(["sum_of", "uint_greater_than_by", "podlog_sum_of"], "{0} equals {1} plus {2}"),
  uint_less_than_by: "{0} equals {1} minus {2}",
  ...each(["product_of", "podlog_product_of"], "{0} equals {1} times {2}"),
  ...each(["max_of", "podlog_max_of"], "{0} is the greater of {1} and {2}"),
  ...each(["hash_of", "podlog_hash_of"], "{0} is the hash of {1} and {2}"),
  add_seconds: "{0} is {2} seconds after {1}",
  elapsed_at_least: "{1} is at least {2} seconds after {0}",
  unchanged_below: "No account below {a0} changes",
  rate_at_least: "{0} is at least {2} for each {3} of {1}",

  ...each(["contains", "key_equals", "podlog_contains"], "{0} holds {2} under the key {1}"),
  ...each(["not_contains", "podlog_not_contains"], "{0} lacks the key {1}"),
  contains_key: "{0} has the key {1}",
  ...each(["contains_element", "set_contains", "podlog_set_contains"], "{0} has the element {1}"),
  podlog_set_not_contains: "{0} lacks the element {1}",
  is_empty_map: "{0} is an empty map",
  is_empty_set: "{0} is an empty set",
  ...each(["container_insert", "podlog_insert"], "{0} is {1} with {3} added under the new key {2}"),
  ...each(["container_update", "podlog_update"], "{0} is {1} with {3} in place of the entry under {2}"),
  ...each(["container_delete", "set_delete", "podlog_delete"], "{0} is {1} without {2}"),
  ...each(["set_insert", "podlog_set_insert"], "{0} is {1} with the new element {2}"),
  subset: "All of {0} is in {1}",
  member: "{0} is an element of {1}",
  length: "{0} has the length {1}",
  append: "{2} is {0} followed by {1}",
  reverse: "{0} is {1} backwards",
  permutation: "{0} is {1} in some order",
  all_different: "No two elements of {0} are equal",
  podlog_array: "{0} is the array [{1…}]",

  valid_at: "{0} is in the period from {1} to {2}",
  valid_during: "The period from {0} to {1} overlaps that from {2} to {3}",
  within_bounds: "The point ({0}, {1}) lies between the latitudes {2} and {3}, and the longitudes {4} and {5}",
  within_km: "The point ({0}, {1}) is within {4} km of ({2}, {3})",
  in_polygon: "The point ({0}, {1}) is in the polygon {2}",
  within_manhattan: "The Manhattan distance from {0} to {1} is at most {2}",
  within_exact: "{0} agrees with {1} at every place",
  within_mahalanobis: "The Mahalanobis distance from {0} to {1}, with the inverse covariance {2}, is at most {3}",

  starts_with: "{0} starts with {1}",
  ends_with: "{0} ends with {1}",
  contains_text: "{0} has the text {1} in it",
  is_string: "{0} is a string",
  is_integer: "{0} is an integer",
  is_atomic: "{0} is not an array, a map or a set",
  is_nil: "{0} is nil",
  is_missing: "There is no {thing0}",
  is_present: "There is some {thing0}",
  matches_schema: "{0} matches the schema {1}",
};

function each(names: readonly string[], sentence: string): Record<string, string> {
  return Object.fromEntries(names.map((name) => [name, sentence]));
}
