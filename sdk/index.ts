// asc ignores package.json and finds "proviso/sdk" by this file's path.
export { Address, isAddress, isAtOrBelow, parentOf } from "./assembly/address";
export {
  checkedAdd,
  checkedCast,
  checkedDiv,
  checkedMul,
  checkedSub,
  compareProducts,
  mulDiv,
  wrappingAdd,
  wrappingCast,
  wrappingMul,
  wrappingSub,
} from "./assembly/arithmetic";
export { bytesEqual, compareBytes, concatBytes, fromHex, toHex, utf8 } from "./assembly/bytes";
export { claimAlone, claimGain } from "./assembly/claims";
export {
  ethereumMessageHash,
  ethereumSignerId,
  keccak256,
  passkeySignerId,
  recoverEthereumAddress,
  recoverSecp256k1,
  sha256,
  verifyEd25519,
  verifyP256,
  verifyValue,
} from "./assembly/crypto";
export { optional, predicate } from "./assembly/decorators";
export { Rounding } from "./assembly/division";
export { same as deepEqual } from "./assembly/equality";
export { Change, Param, ParamKind, Proposal } from "./assembly/param";
export { fail, log, reason } from "./assembly/report";
export { Timestamp } from "./assembly/timestamp";
export { Intent, Transaction } from "./assembly/transaction";
export { Trigger, TriggerKind } from "./assembly/trigger";
export { Value } from "./assembly/value";
export { i256, u256 } from "./assembly/wide";
export { ValueKind } from "./assembly/wire";
