import { hash } from "node:crypto";
import * as proviso from "proviso";
import { predicateModule } from "../../test/wat.js";
import { openRoot } from "../worst/scene.js";

/** Prepares a run, which spends about the given gas and says how much it spent. Only the run is timed. */
export type Workload = (gas: number) => () => number;

let serial = 0;

/** No two are the same, so each starts in the engine's first and slowest tier, as an attacker's would. */
export function unseen(body: string, fields = "", memory = "1"): Uint8Array {
  return predicateModule(body, { fields: `${fields} (global i32 (i32.const ${serial++}))`, memory });
}

/** The accounts of a chain that stores a module at /code and pins it, so that no gas for loading hides the rest. */
export function pinned(wasm: Uint8Array): Record<string, Uint8Array> {
  return { "/code": wasm, "/pinned": proviso.encode([1, [hash("sha256", wasm, "buffer")]]) };
}

export function range(count: number): number[] {
  return Array.from({ length: count }, (_, i) => i);
}

export function creations(count: number): proviso.Proposal[] {
  return range(count).map((i) => proviso.create(`/a${i}`, i, proviso.all()));
}

export interface Scene {
  readonly protocol?: number;
  /** Each account's state. */
  readonly accounts?: Record<string, Uint8Array>;
  /** The guard of all but the root. */
  readonly guard?: proviso.Tree;
  readonly proposals?: proviso.Proposal[];
  readonly intents?: number;
  /** What each intent holds besides its tree. */
  readonly terms?: Pick<Parameters<typeof proviso.intent>[0], "authorizes" | "calldata">;
  readonly signers?: proviso.KeyPair[];
  /** How it ends. One that runs out of gas has the gas that the workload is given. */
  readonly code?: proviso.ReceiptCode;
}

const validator = new proviso.Validator({ chainId: "bench", workers: 0, signatureCache: 0 });

/** One transaction, from its bytes. */
export function judged(expects: () => proviso.Tree, scene: Scene = {}): Workload {
  const { accounts = {}, guard = proviso.all(), proposals, terms, signers = [], code = "accepted" } = scene;
  return (gas) => {
    const predicates = proviso.encodeTree(guard);
    const state = new proviso.MemoryState([
      ["/", openRoot(scene.protocol ?? 1)],
      ...Object.entries(accounts).map(([address, state]) => [address, { state, predicates }] as const),
    ]);
    const first = proviso.intent({ chainId: "bench", expiry: 1, expects: expects(), ...terms });
    const intents = range(scene.intents ?? 1).map((i) => proviso.sign({ ...first, expiry: 1 + i }, ...signers));
    const gasLimit = code === "out-of-gas" ? gas : 200_000_000;
    const bytes = proviso.encodeTransaction(proviso.transaction({ intents, proposals, gasLimit }));
    return () => {
      const receipt = validator.validate(bytes, state, { height: 1, time: new Date(0) });
      if (receipt.code !== code) throw new Error(`expected ${code}, but got ${receipt.code}: ${receipt.message}`);
      return receipt.gasUsed;
    };
  };
}

/** A small transaction with this gas limit, again and again. */
export function replayed(workload: Workload, limit: number): Workload {
  return (gas) => {
    const run = workload(limit);
    return () => {
      let used = 0;
      while (used < gas) used += run();
      return used;
    };
  };
}
