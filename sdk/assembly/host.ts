// The imports of runtime/predicate.wit, as the Canonical ABI lowers them.

// @ts-ignore: decorator
@external("proviso:predicate/host@1.0.0", "transaction")
export declare function hostTransaction(out: usize): void;

// @ts-ignore: decorator
@external("proviso:predicate/host@1.0.0", "proposals")
export declare function hostProposals(address: usize, length: usize, out: usize): void;

// @ts-ignore: decorator
@external("proviso:predicate/host@1.0.0", "verify-ed25519")
export declare function hostVerify(key: usize, keyLength: usize, message: usize, messageLength: usize, signature: usize, signatureLength: usize): i32;

// @ts-ignore: decorator
@external("proviso:predicate/host@1.0.0", "sha256")
export declare function hostSha256(data: usize, length: usize, out: usize): void;

// @ts-ignore: decorator
@external("proviso:predicate/host@1.0.0", "log")
export declare function hostLog(text: usize, length: usize): void;

// @ts-ignore: decorator
@external("proviso:predicate/host@1.0.0", "reason")
export declare function hostReason(text: usize, length: usize): void;

// @ts-ignore: decorator
@external("proviso:predicate/host@1.0.0", "fail")
export declare function hostFail(text: usize, length: usize): void;

/** Where the host stores the pointer and the length of a list that it returns. */
export const RETURNED: usize = memory.data(8, 4);
