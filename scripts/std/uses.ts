// A typical use of each predicate of the standard library, and a transaction in which all of them are true.
import { createHash } from "node:crypto";
import {
  type Arg,
  account,
  all,
  type Block,
  calldata,
  create,
  encode,
  encodeTree,
  field,
  genesis,
  height,
  intent,
  keyPair,
  MemoryState,
  merkleTree,
  type Proposal,
  proposal,
  replaceState,
  sign,
  signValue,
  type Transaction,
  type Tree,
  time,
  transaction,
  type Value,
} from "proviso";

const KEYS = [1, 2, 3].map((n) => keyPair(new Uint8Array(32).fill(n)));
const [KEY] = KEYS;
const SECRET = new Uint8Array(32).fill(7);
const PERSON = { name: "Ada", age: 36 };
const ALLOWED = merkleTree(Array.from({ length: 1024 }, (_, i) => `user${i}`));
const [JANUARY, JUNE] = ["01", "06"].map((month) => new Date(`2030-${month}-01T00:00:00Z`));

function sha256(bytes: Uint8Array): Uint8Array {
  return new Uint8Array(createHash("sha256").update(bytes).digest());
}

export const CHAIN_ID = "typical";
export const BLOCK: Block = { height: 100, time: JUNE };

/** The states of the accounts that the uses refer to. Their guards allow everything. */
export const ACCOUNTS: Readonly<Record<string, Value>> = {
  "/usd": null,
  "/usd/alice": 100,
  "/usd/bob": 20,
  "/ada": PERSON,
};

export function typicalState(): MemoryState {
  const accounts = Object.entries(ACCOUNTS).map(([address, state]) => [address, { state, predicates: all() }]);
  return new MemoryState(genesis({ protocol: 2, accounts: Object.fromEntries(accounts) }));
}

const PROPOSALS: readonly Proposal[] = [
  replaceState("/usd/alice", 90),
  replaceState("/usd/bob", 30),
  create("/usd/carol", 0, all()),
];

/** A transaction whose one intent, signed by two keys, expects the tree. Alice pays Bob 10, and Carol opens an account. */
export function typicalTransaction(expects: Tree): Transaction {
  const options = { chainId: CHAIN_ID, expiry: BLOCK.height, salt: new Uint8Array(), calldata: { secret: SECRET } };
  return transaction({ intents: [sign(intent({ ...options, expects }), KEYS[0], KEYS[1])], proposals: PROPOSALS });
}

/** Each predicate's arguments, by its name. */
export const TYPICAL_USES: Readonly<Record<string, readonly Arg[]>> = {
  constant: [true],
  immutable_state: ["/ada"],
  immutable_predicates: ["/usd/bob"],
  bytes_equal: [SECRET, SECRET],
  require_signature: [KEY.publicKey],
  require_ed25519_signature: [KEY.publicKey],
  uint_equal: [proposal("/usd/bob"), 30],
  uint_greater_than: [5, 3],
  uint_greater_than_equal: [5, 5],
  uint_greater_than_by: [5, 3, 2],
  uint_less_than: [3, 5],
  uint_less_than_equal: [5, 5],
  uint_less_than_by: [3, 5, 2],
  root_guard: [KEY.publicKey],

  equal: [PERSON, PERSON],
  not_equal: ["alice", "bob"],
  lt: [17, 18],
  lt_eq: [2.5, 3],
  gt: ["pear", "apple"],
  gt_eq: [JUNE, JANUARY],
  between: [36, 18, 65],

  sum_of: [70, 100, -30],
  product_of: [1200, 30, 40],
  max_of: [40, 30, 40],
  add_seconds: [JUNE, JANUARY, 151 * 86_400],
  elapsed_at_least: [JANUARY, time(), 30 * 86_400],
  hash_of: [sha256(encode(["ada", 42])), "ada", 42],
  rate_at_least: [31, 20, 3, 2],

  contains: [["a", "b"], 1, "b"],
  not_contains: [new Set(["eve", "mallory"]), "ada"],
  contains_key: [PERSON, "age"],
  key_equals: [PERSON, "age", 36],
  contains_element: [["a", "b"], "b"],
  set_contains: [new Set(["a", "b"]), "b"],
  is_empty_map: [{}],
  is_empty_set: [new Set()],
  container_insert: [{ a: 1, b: 2 }, { a: 1 }, "b", 2],
  container_update: [{ a: 1, b: 3 }, { a: 1, b: 2 }, "b", 3],
  container_delete: [{ a: 1 }, { a: 1, b: 2 }, "b"],
  set_insert: [new Set([1, 2]), new Set([1]), 2],
  set_delete: [new Set([1]), new Set([1, 2]), 2],
  subset: [new Set([1, 3]), new Set([1, 2, 3])],

  member: [2, [1, 2, 3]],
  length: [[1, 2, 3], 3],
  append: [[1], [2, 3], [1, 2, 3]],
  reverse: [
    [1, 2, 3],
    [3, 2, 1],
  ],
  permutation: [
    [1, 2, 3],
    [2, 3, 1],
  ],
  all_different: [[3, 1, 2]],

  is_string: ["a"],
  is_integer: [1],
  is_atomic: [1.5],
  is_nil: [null],
  is_missing: [proposal("/ada")],
  is_present: [field(account("/ada"), "age")],
  matches_schema: [PERSON, { required: { name: "string" }, optional: { age: "integer" } }],

  starts_with: ["predicate", "pre"],
  ends_with: ["predicate", "ate"],
  contains_text: ["predicate", "dic"],

  multisig: [2, KEYS.map(({ publicKey }) => publicKey)],
  signed_by: [PERSON, KEY.publicKey, signValue(PERSON, KEY)],
  hash_lock: [sha256(SECRET), calldata("secret")],
  before: [height(), 200],
  after: [time(), JANUARY],
  merkle_member: [ALLOWED.root, "user7", ALLOWED.proof(7)],

  gains_at_least: [proposal("/usd/bob"), 10],
  loses_at_most: [proposal("/usd/alice"), 10],
  sum_conserved: ["/usd"],
  only_changes: [proposal("/usd/bob"), ["state"]],
  only_changes_under: ["/usd", ["create", "state"]],
  unchanged_below: ["/usd/bob"],
  writes_guard: [proposal("/usd/carol"), encodeTree(all())],
  state_hash: [account("/ada"), sha256(encode(PERSON))],
  exclusive: [proposal("/usd/bob")],

  receives: [proposal("/usd/bob"), 10],
  pays_fee: [proposal("/usd/bob"), 0, 1],

  valid_at: [time(), JANUARY, null],
  valid_during: [5, 15, 10, 20],
  within_bounds: [60.5, 3.2, 58, 62, 1, 5],
  within_km: [48.86, 2.35, 51.51, -0.13, 350],
  in_polygon: [
    1,
    1,
    [
      [0, 0],
      [0, 4],
      [4, 0],
    ],
  ],
  within_manhattan: [[1, 2.5], [2, 4], 3],
  within_exact: [
    ["f", 36],
    ["f", 36],
  ],
  within_mahalanobis: [
    [1, 2],
    [2, 4],
    [
      [1, 0],
      [0, 0.25],
    ],
    1.5,
  ],

  podlog_equal: [[], {}],
  podlog_not_equal: [1, true],
  podlog_lt: [17, 18],
  podlog_lt_eq: [1_800_000_000, time()],
  podlog_sum_of: [70, 100, -30],
  podlog_product_of: [1200, 30, 40],
  podlog_max_of: [40, 30, 40],
  podlog_hash_of: [sha256(encode(["ada", 42])), "ada", 42],
  podlog_contains: [PERSON, "age", 36],
  podlog_not_contains: [PERSON, "email"],
  podlog_set_contains: [new Set(["a", "b"]), "b"],
  podlog_set_not_contains: [new Set(["a", "b"]), "c"],
  podlog_insert: [{ a: 1 }, [], "a", 1],
  podlog_set_insert: [new Set([1]), {}, 1],
  podlog_update: [{ a: 2 }, { a: 1 }, "a", 2],
  podlog_delete: [[], { a: 1 }, "a"],
  podlog_array: [[1, 2], 1, 2],
};
