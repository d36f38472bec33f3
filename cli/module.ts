import { InputError } from "../client/text/index.js";
import { type LoadedModule, load, oldestProtocolFor, startedSandbox } from "../host/load.js";
import { AdmissionError } from "../runtime/admission-error.js";

/** A module that a command was given, admitted by one protocol. */
export interface OpenModule extends LoadedModule {
  readonly protocol: number;
  /** What its author should know, though it is admitted. */
  readonly warnings: readonly string[];
}

const SKIPS_INITIALIZE =
  'the module exports "_initialize", which protocol 1 never runs, so its constructors are skipped and a check may ' +
  "pass that should not. Protocol 2 runs it. For protocol 1, call it from the module's start function";

/** With no protocol, the oldest that admits the module. Throws `AdmissionError`. */
export function admitModule(wasm: Uint8Array, protocol: number = oldestProtocolFor(wasm)): OpenModule {
  const warnings = startedSandbox(wasm, protocol).skipsInitialize ? [SKIPS_INITIALIZE] : [];
  return { ...load(wasm, { protocol }), protocol, warnings };
}

/** The same, for a command to which a refused module is bad input. */
export function openModule(file: string, wasm: Uint8Array, protocol: number | undefined): OpenModule {
  try {
    return admitModule(wasm, protocol);
  } catch (error) {
    throw error instanceof AdmissionError ? new InputError({ message: error.message, file }) : error;
  }
}
