/* ABCI's four snapshot methods: a running node offers snapshots, and an empty one joins the chain from one. */
import {
  ResponseApplySnapshotChunk_Result as Applied,
  ResponseOfferSnapshot_Result as Offered,
  type RequestApplySnapshotChunk,
  type RequestLoadSnapshotChunk,
  type RequestOfferSnapshot,
  ResponseApplySnapshotChunk,
  type ResponseListSnapshots,
  type ResponseLoadSnapshotChunk,
  type ResponseOfferSnapshot,
} from "cosmjs-types/tendermint/abci/types";
import { quote } from "../../runtime/printable.js";
import type { Chain } from "../chain/chain.js";
import type { Store } from "../chain/store.js";
import { type Expectation, Restoration, SnapshotError, Snapshots } from "../snapshot/index.js";
import { StoreError } from "../store-error.js";
import { type Log, millisecondsSince } from "./log.js";
import { atLeast, type SnapshotOptions } from "./options.js";

/** When this many peers send a bad chunk for one index, it is the snapshot's description that lies. */
const MOST_BAD_CHUNKS = 5;

/** The side that has the chain. */
export class SnapshotSource {
  private readonly snapshots: Snapshots | undefined;
  private readonly interval: number;
  /** Of those that are kept or being taken. */
  private heights: number[];

  constructor(
    options: SnapshotOptions | undefined,
    private readonly log: Log,
  ) {
    this.interval = atLeast(1, options?.interval, "the interval of snapshots");
    if (options && (typeof options.folder !== "string" || options.folder === "")) {
      throw new TypeError("snapshots need the path of a folder");
    }
    this.snapshots = options && new Snapshots(options.folder, { keep: options.keep });
    this.heights = Number.isFinite(this.interval) ? this.keptHeights() : [];
  }

  /** A node that joins needs every block from its snapshot's on. */
  get firstNeededBlock(): number {
    return Math.min(...this.heights);
  }

  /** Call it after each commit. It rejects only if the accounts are damaged, or at a fault of the machine. */
  async committed(chain: Chain): Promise<void> {
    const { height } = chain;
    if (!this.snapshots || height % this.interval !== 0 || !chain.canProve) return;
    const start = performance.now();
    this.heights.push(height);
    try {
      const taken = await this.snapshots.take(chain);
      if (!taken) this.heights = this.heights.filter((other) => other !== height);
      else {
        this.heights = this.keptHeights();
        this.log({ event: "snapshot", height, chunks: taken.chunks, milliseconds: millisecondsSince(start) });
      }
    } catch (error) {
      if (!(error instanceof StoreError) || error.code === "damaged") throw error;
      this.heights = this.heights.filter((other) => other !== height);
      this.log({ event: "warning", reason: `no snapshot of height ${height}: ${error.message}` });
    }
  }

  list(): ResponseListSnapshots {
    return { snapshots: (this.snapshots?.list() ?? []).map((kept) => ({ ...kept, height: BigInt(kept.height) })) };
  }

  chunk({ height, format, chunk }: RequestLoadSnapshotChunk): ResponseLoadSnapshotChunk {
    return { chunk: this.snapshots?.chunk(Number(height), format, chunk) ?? new Uint8Array() };
  }

  async close(): Promise<void> {
    await this.snapshots?.close();
  }

  private keptHeights(): number[] {
    return this.snapshots?.list().map(({ height }) => height) ?? [];
  }
}

/** The side that joins. */
export class SnapshotSink {
  private current: { restoration: Restoration; bad: Map<number, number> } | undefined;

  constructor(
    private readonly store: Store,
    private readonly expected: Omit<Expectation, "appHash">,
    private readonly log: Log,
    /** Called once the store holds the chain. */
    private readonly restored: () => void,
  ) {}

  offer({ snapshot, appHash }: RequestOfferSnapshot): ResponseOfferSnapshot {
    this.abandon();
    const refuse = (result: Offered, reason: string): ResponseOfferSnapshot => {
      this.log({ event: "warning", reason });
      return { result };
    };
    if (this.store.head()) {
      return refuse(Offered.ABORT, "state sync needs an empty store: delete the node's folder, or turn state sync off");
    }
    if (!snapshot) return { result: Offered.REJECT };
    const height = Number(snapshot.height);
    try {
      const restoration = new Restoration(this.store, { ...snapshot, height }, { ...this.expected, appHash });
      this.current = { restoration, bad: new Map() };
    } catch (error) {
      if (!(error instanceof SnapshotError)) throw error;
      return refuse(error.code === "format" ? Offered.REJECT_FORMAT : Offered.REJECT, `at ${height}, ${error.message}`);
    }
    this.log({ event: "restoring", height, chunks: snapshot.chunks });
    return { result: Offered.ACCEPT };
  }

  apply({ index, chunk, sender }: RequestApplySnapshotChunk): ResponseApplySnapshotChunk {
    if (!this.current) return ResponseApplySnapshotChunk.fromPartial({ result: Applied.ABORT });
    const { restoration, bad } = this.current;
    const progress = restoration.add(index, chunk);
    if (progress === "done") {
      this.current = undefined;
      this.restored();
    }
    if (progress !== "bad") return ResponseApplySnapshotChunk.fromPartial({ result: Applied.ACCEPT });
    this.log({ event: "warning", reason: `chunk ${index} from the peer ${quote(sender)} is not the snapshot's` });
    const count = (bad.get(index) ?? 0) + 1;
    bad.set(index, count);
    if (count < MOST_BAD_CHUNKS) return { result: Applied.RETRY, refetchChunks: [index], rejectSenders: [sender] };
    this.abandon();
    return { result: Applied.REJECT_SNAPSHOT, refetchChunks: [], rejectSenders: [sender] };
  }

  abandon(): void {
    this.current?.restoration.abandon();
    this.current = undefined;
  }
}
