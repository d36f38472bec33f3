import { eventValue, underValues } from "../../host/abci/messages.js";
import { isAtOrBelow, ROOT } from "../../host/address.js";
import { sleep } from "./deadline.js";
import { isPassing } from "./error.js";
import type { BlockReceipt } from "./history.js";
import type { Connection } from "./submit.js";

export interface WatchOptions {
  /** Whether changes to the accounts below the address count too. */
  readonly below?: boolean;
  /** The height after which to start: the present one unless given. */
  readonly after?: number;
  /** In milliseconds, how long the node may be out of reach before the watch throws: 60,000 unless given. */
  readonly timeout?: number;
  /** Ends the watch, with no error. */
  readonly signal?: AbortSignal;
}

/** So that a watch which starts far back, with no index, gives its first receipts soon. */
const BLOCKS_A_STEP = 1000;

/** Follows the accepted transactions that change an address. It keeps a height, so a lost connection loses none. */
export class Watch {
  /** The height at the last two searches. The index may have trailed the first that saw a height. */
  private seen = [-1, -1];

  constructor(
    private readonly connection: Connection,
    private readonly address: string,
    private readonly below: boolean,
    /** Whether the node emits the events that can be searched by address. */
    private readonly searchable: boolean,
    private readonly signal: AbortSignal,
  ) {}

  async *from(start: Promise<number>, patience: number): AsyncGenerator<BlockReceipt, void> {
    const { connection, signal } = this;
    try {
      for (let after = await start, lastAnswer = performance.now(); ; await sleep(connection.pollInterval, signal)) {
        let receipts: BlockReceipt[];
        try {
          ({ receipts, after } = await this.step(after));
        } catch (error) {
          if (isPassing(error) && performance.now() - lastAnswer < patience) continue;
          throw error;
        }
        for (const receipt of receipts) if (!signal.aborted) yield receipt;
        lastAnswer = performance.now();
      }
    } catch (error) {
      if (!signal.aborted) throw error;
    }
  }

  private async step(after: number): Promise<{ receipts: BlockReceipt[]; after: number }> {
    const { history, queries } = this.connection;
    const height = await queries.height(this.signal);
    if (height <= after) return { receipts: [], after };
    if (history.indexed && this.searchable && this.address !== ROOT) {
      const receipts = this.seen[0] === height ? [] : await this.search(after);
      this.seen = [this.seen[1], height];
      return { receipts: receipts.filter((receipt) => this.matches(receipt)), after: receipts.at(-1)?.height ?? after };
    }
    const last = Math.min(height, after + BLOCKS_A_STEP);
    const receipts: BlockReceipt[] = [];
    for await (const receipt of history.blocks(after + 1, last, this.signal)) {
      if (this.matches(receipt)) receipts.push(receipt);
    }
    return { receipts, after: last };
  }

  /** Below a long address it finds more than is asked for, since the events name only the nearest few to the root. */
  private async search(after: number): Promise<BlockReceipt[]> {
    const event = this.below ? `under='${underValues(this.address).at(-1)}'` : `account='${eventValue(this.address)}'`;
    const query = `proviso.${event} AND tx.height>${after}`;
    const receipts: BlockReceipt[] = [];
    for await (const found of this.connection.history.search(query, this.signal)) {
      const receipt = found.accepted ? found : await this.acceptanceBefore(found, after);
      if (receipt) receipts.push(receipt);
    }
    return receipts.sort((a, b) => a.height - b.height || a.index - b.index);
  }

  /** Only an accepted transaction has events, so a rejection that they lead to has overwritten it. */
  private acceptanceBefore(rejection: BlockReceipt, after: number): Promise<BlockReceipt | undefined> {
    const isAcceptance = ({ accepted, hash }: BlockReceipt): boolean => accepted && hash === rejection.hash;
    return this.connection.history.newest(isAcceptance, rejection.height, after, this.signal);
  }

  private matches({ changed }: BlockReceipt): boolean {
    return this.below ? changed.some((each) => isAtOrBelow(each, this.address)) : changed.includes(this.address);
  }
}
