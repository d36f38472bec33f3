/**
 * The limits and prices of protocol 1, which never change. docs/spec/ says where each applies.
 *
 * @example
 * ```ts
 * import { PROFILE } from "proviso/runtime";
 *
 * console.log(PROFILE.moduleLimits.memoryPages); // 512
 * console.log(PROFILE.instructionPrices.load); // 30
 * ```
 */
export const PROFILE = {
  version: 1,

  features: [
    "mvp",
    "sign-extension",
    "saturating-conversions",
    "multi-value",
    "memory-copy-fill",
    "long-call-indirect",
  ],

  moduleLimits: {
    /** Rust leaves megabytes of debugging information in custom sections, unless it is told to strip them. */
    moduleBytes: 16 << 20,
    codeBytes: 1 << 20,
    customSections: 256,
    types: 1024,
    parameters: 128,
    results: 128,
    imports: 256,
    exports: 1024,
    nameBytes: 4096,
    functions: 10_000,
    globals: 1024,
    tableSize: 10_000,
    elementSegments: 1024,
    dataSegments: 4096,
    memoryPages: 512,
    functionBytes: 128 << 10,
    locals: 2048,
    blockDepth: 4096,
    loops: 1024,
    loopDepth: 32,
    growths: 1024,
    operands: 1024,
    branchTargets: 20_000,
    functionComplexity: 4_000_000,
    moduleComplexity: 16_000_000,
    predicates: 1024,
  },

  callLimits: {
    /** In slots. A frame takes `frameSlots`, its parameters, locals and operands, and a share of its instructions. */
    stack: 40_000,
    frameSlots: 16,
    instructionsPerSlot: 4,
    startGas: 1_000_000,
    defaultGas: 100_000_000,
    /** How many of the modules that it paid to load a transaction keeps. One that drops out is paid for again. */
    keptModules: 32,
  },

  transactionLimits: {
    transactionBytes: 2 << 20,
    transactionGas: 200_000_000,
    intents: 1024,
    proposals: 4096,
    chainIdBytes: 64,
    saltBytes: 64,
    authorizes: 256,
    calldataEntries: 4096,
    calldataKeyBytes: 256,
    signatures: 64,
    treeDepth: 64,
    treeNodes: 8192,
    params: 128,
    fieldDepth: 16,
    stateBytes: 1 << 20,
    guardBytes: 64 << 10,
    /** The modules that a chain may list as free to load. Every thread of every validator keeps them compiled. */
    pinnedModules: 32,
    /** The states and guards of all the accounts that a transaction reads. */
    readBytes: 16 << 20,
    /** All the guards that a transaction triggers. They are held decoded, which takes up to a hundred times as much. */
    triggeredBytes: 2 << 20,
    /** The resolved parameters of one call. A call with more fails. */
    callBytes: 8 << 20,
    /** How many blocks ahead an intent may expire, which bounds the records of spent intents. */
    expiryHorizon: 1_000_000,
  },

  instructionPrices: {
    basic: 1,
    multiply: 2,
    divide: 8,
    float: 4,
    floatDivide: 10,
    load: 30,
    store: 8,
    branch: 3,
    branchTable: 10,
    call: 6,
    callIndirect: 16,
    bulk: 40,
    /** For each value that a call, branch or block passes, and each local of a function that is entered. */
    slot: 1,
    /** `memory.copy` and `memory.fill` pay 1 for each whole 2^bulkShift bytes. */
    bulkShift: 3,
    grow: 4000,
    growPage: 20_000,
  },

  callPrices: {
    call: 200,
    resetPage: 3000,
    resetGlobal: 1,
    /** For each byte that goes into or out of a guest. */
    byte: 1,
    trap: 12_000,
    /** For each slot of the stack that a failed call unwinds. */
    trapSlot: 3,
    hostCall: 250,
    viewByte: 8,
    sha256: 1200,
    sha256Byte: 1,
    verify: 40_000,
    verifyByte: 2,
  },

  loadPrices: {
    module: 200_000,
    byte: 60,
    type: 10_000,
    function: 5000,
    complexity: 5,
    /** A new instance: at load, and again after a call that grew memory. */
    instance: 60_000,
    instancePage: 25_000,
    instanceElement: 40,
  },

  transactionPrices: {
    transaction: 2000,
    byte: 20,
    /** For each node, param and calldata entry, run or not: each takes a few bytes, and becomes objects. */
    item: 100,
    intent: 2000,
    signature: 40_000,
    /** For each pair of a signature and an address that its intent authorizes, on the way to the root. */
    authorization: 200,
    read: 2000,
    readByte: 1,
    guardByte: 60,
    node: 200,
    param: 150,
    field: 400,
    fieldByte: 80,
    write: 4000,
    storedByte: 40,
  },
} as const;
