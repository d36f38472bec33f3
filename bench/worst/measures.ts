/* The three things that the search drives up. Each is measured in another process, which a find may crash or stall. */
import { type ChildProcess, fork } from "node:child_process";
import { AdmissionError } from "../../runtime/admission-error.js";
import { admit } from "../../runtime/admit.js";
import { chosenProtocol } from "../../runtime/protocol.js";
import { OPTIMISER_ONLY } from "../../test/runtime/tiers.js";
import { GENE_GROUPS } from "./code.js";
import type { Genome, Knob, Space } from "./genome.js";
import { moduleOf, RECURSIVE } from "./module.js";
import { CHAIN_ID, type Scene, sceneOf } from "./scene.js";

export interface Measure {
  readonly unit: string;
  /** The most that the documentation allows. */
  readonly limit: number;
  /** Whether the same genome can score differently. It then counts by its lowest score. */
  readonly noisy: boolean;
  readonly spaces: readonly Space[];
  /** 0 for a genome that makes nothing valid, and infinity for one that ends the process. */
  score(genome: Genome): Promise<number>;
}

type Answer = Record<"nanoseconds" | "gas" | "peak" | "kept" | "bytes" | "slots", number>;

/** Long, since the machine may be shared. A candidate that takes longer counts as having ended its process. */
const PATIENCE_MILLISECONDS = 600_000;
/** A process is replaced now and then, since its optimiser may still be busy with earlier candidates. */
const TASKS_PER_PROCESS = 60;

class Probe {
  private child: ChildProcess | undefined;
  private tasks = 0;

  constructor(
    private readonly flags: string[],
    private readonly warmUp?: () => object,
  ) {}

  /** Undefined if the process died. */
  async ask(task: object): Promise<Answer | undefined> {
    if (++this.tasks % TASKS_PER_PROCESS === 0) this.stop();
    if (!this.child) {
      const options = { execArgv: this.flags, serialization: "advanced" } as const;
      this.child = fork(new URL("probe.js", import.meta.url), options);
      if (this.warmUp) await this.send(this.child, this.warmUp());
    }
    return this.child && this.send(this.child, task);
  }

  stop(): void {
    this.child?.kill("SIGKILL");
    this.child = undefined;
  }

  private send(child: ChildProcess, task: object): Promise<Answer | undefined> {
    return new Promise((resolve) => {
      const end = (answer?: Answer): void => {
        clearTimeout(timer);
        child.removeAllListeners();
        if (!answer) this.stop();
        resolve(answer);
      };
      const timer = setTimeout(end, PATIENCE_MILLISECONDS);
      child.once("message", end).once("exit", () => end());
      // If the message cannot be sent, the process has ended, and its exit says so.
      child.send(task, () => {});
    });
  }
}

const knobs = (text: string): Knob[] => text.split(" ") as Knob[];
const CODE = knobs("repeat repeat locals ballast height list pattern values sink");
const RUN = knobs("mode mode ending functions calls calls megagas");
const INSTANCE = knobs("pages touched types table imports globals segments growth modules");
const TRANSACTION = knobs("calls params param param items shape intents proposals steps signers change megagas");

export function measures(version: number): { all: Record<string, Measure>; stop(): void } {
  let salt = 0;

  function admitted(genome: Genome): Uint8Array | undefined {
    const wasm = moduleOf(genome, ++salt);
    try {
      admit(wasm, chosenProtocol(version));
      return wasm;
    } catch (error) {
      if (error instanceof AdmissionError && (wasm.length === 0 || error.code.startsWith("limit."))) return undefined;
      throw new Error(`the generator made a bad module of ${JSON.stringify(genome)}`, { cause: error });
    }
  }

  /** Each scene has modules that no process has seen. */
  function task(kind: string, genome: Genome, count: number): object | undefined {
    if (moduleOf(genome, 0).length === 0) return undefined;
    const scenes: Scene[] = [];
    try {
      while (scenes.length < count) scenes.push(sceneOf(genome, ++salt, version));
    } catch (error) {
      if (error instanceof RangeError || (error as Error).message.includes("limit")) return undefined;
      throw error;
    }
    return { kind, scenes, chainId: CHAIN_ID };
  }

  const genes = GENE_GROUPS.flat().filter((_, i) => i % 5 === 0);
  const everyday: Genome = {
    genes: genes.map((name) => [name, 0]),
    repeat: 9,
    calls: 300,
    params: 3,
    param: 3,
    items: 50,
    modules: 9,
    proposals: 20,
    signers: 1,
    megagas: 50,
  };
  const timer = new Probe([], () => task("time", everyday, 12) as object);
  const weigher = new Probe(["--expose-gc"]);
  const tiers = [
    { probe: new Probe(["--liftoff-only"]), hot: false },
    { probe: new Probe(OPTIMISER_ONLY), hot: false },
    // Only here does the optimiser know which calls are hot, and so inline them if it can.
    { probe: new Probe(["--wasm-tiering-budget=1000"]), hot: true },
  ];

  const time: Measure = {
    unit: "ns a gas",
    limit: 8,
    noisy: true,
    spaces: [
      { knobs: [...CODE, ...RUN], genes: GENE_GROUPS },
      { knobs: [...CODE, ...RUN, ...INSTANCE, "depth"], genes: GENE_GROUPS },
      { knobs: [...RUN, ...INSTANCE, "list", "depth"], genes: [] },
      { knobs: [...CODE, "functions", "types", "refused", "refused"], genes: GENE_GROUPS },
      { knobs: TRANSACTION, genes: [] },
    ],
    async score(genome: Genome): Promise<number> {
      let [nanoseconds, gas] = [0, 0];
      // A short run would measure the collector's luck.
      for (let count = 1; gas < 3e6 && count <= 9; count *= 3) {
        const made = task("time", genome, count);
        if (!made) return 0;
        const answer = await timer.ask(made);
        if (!answer) return Number.POSITIVE_INFINITY;
        nanoseconds += answer.nanoseconds;
        gas += answer.gas;
      }
      return nanoseconds / Math.max(gas, 1e6);
    },
  };

  const stack: Measure = {
    unit: "bytes of native stack a slot",
    limit: 20,
    noisy: false,
    spaces: [{ knobs: CODE, genes: GENE_GROUPS }],
    async score(genome: Genome): Promise<number> {
      const wasm = admitted({ ...genome, mode: RECURSIVE, repeat: (genome.repeat ?? 0) % 1000 });
      let most = 0;
      for (const { probe, hot } of wasm ? tiers : []) {
        const answer = await probe.ask({ kind: "stack", wasm, protocol: version, hot });
        most = Math.max(most, answer ? answer.bytes / answer.slots : Number.POSITIVE_INFINITY);
      }
      return most;
    },
  };

  const memory: Measure = {
    unit: "MB at the peak of two full transactions",
    limit: 512,
    noisy: false,
    spaces: [{ knobs: [...CODE, ...RUN, ...INSTANCE, ...INSTANCE], genes: GENE_GROUPS }],
    async score(genome: Genome): Promise<number> {
      const made = task("memory", { ...genome, megagas: 200 }, 2);
      if (!made) return 0;
      const answer = await weigher.ask(made);
      weigher.stop();
      return answer ? Math.max(answer.peak, answer.kept) / 1e6 : Number.POSITIVE_INFINITY;
    },
  };

  const stop = (): void => {
    for (const probe of [timer, weigher, ...tiers.map(({ probe }) => probe)]) probe.stop();
  };
  return { all: { time, stack, memory }, stop };
}
