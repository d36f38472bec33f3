// The imports of runtime/predicate-1.1.wit, as the Canonical ABI lowers them. Each comes from the oldest version that
// has it, so that a module needs protocol 2 only if it calls a function of 1.1.0.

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

// @ts-ignore: decorator
@external("proviso:predicate/host@1.1.0", "claim")
export declare function hostClaim(param: u32, amount: usize, amountLength: usize, guard: usize, guardLength: usize): i32;

// @ts-ignore: decorator
@external("proviso:predicate/host@1.1.0", "claim-alone")
export declare function hostClaimAlone(param: u32): void;

// @ts-ignore: decorator
@external("proviso:predicate/host@1.1.0", "keccak256")
export declare function hostKeccak256(data: usize, length: usize, out: usize): void;

// @ts-ignore: decorator
@external("proviso:predicate/host@1.1.0", "recover-secp256k1")
export declare function hostRecoverSecp256k1(hash: usize, hashLength: usize, signature: usize, signatureLength: usize, out: usize): void;

// @ts-ignore: decorator
@external("proviso:predicate/host@1.1.0", "verify-p256")
export declare function hostVerifyP256(key: usize, keyLength: usize, message: usize, messageLength: usize, signature: usize, signatureLength: usize): i32;

/** Where the host stores the pointer and the length of a list that it returns. */
export const RETURNED: usize = memory.data(8, 4);
