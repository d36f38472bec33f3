export { type EthereumProvider, ethereumSigner } from "./ethereum.js";
export { signerId } from "./id.js";
export { createPasskey, type NewPasskeyOptions, type Passkey, type PasskeyOptions, passkeySigner } from "./passkey.js";
export { keySigner, type Signer, SignerError } from "./signer.js";
