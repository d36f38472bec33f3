export {
  cancellation,
  fillOrder,
  type Offer,
  type Order,
  orderGuard,
  type PaymentOptions,
  payment,
  type SwapOptions,
  swap,
  tokenGuard,
  walletGuard,
} from "./builders/index.js";
export { type Description, describe, type Sentence } from "./describe/index.js";
export { devKey } from "./dev/keys.js";
export { extensionCodec, msgpackOptions } from "./msgpack.js";
export { type ChainAccount, type Header, type ProvenAnswer, verifyAnswer } from "./rpc/account.js";
export { type Client, type ConnectOptions, connect } from "./rpc/client.js";
export { RpcError } from "./rpc/error.js";
export type { BlockReceipt, ChainReceipt } from "./rpc/history.js";
export type { ChainStatus, Simulation } from "./rpc/queries.js";
export { type EthereumProvider, ethereumSigner } from "./signers/ethereum.js";
export { signerId } from "./signers/id.js";
export { createPasskey, type Passkey, passkeySigner } from "./signers/passkey.js";
export { keySigner, type Signer, SignerError } from "./signers/signer.js";
