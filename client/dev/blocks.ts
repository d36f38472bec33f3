/* The development chain's blocks, which CometBFT would keep. With a folder they are also lines of JSON in a file. */
import { appendFileSync, existsSync, readFileSync, truncateSync } from "node:fs";
import type { Event, ExecTxResult } from "cosmjs-types/tendermint/abci/types";
import { StoreError } from "../../host/store-error.js";
import { toBase64 } from "../rpc/transport.js";
import type { Report } from "./report.js";

/** The result of a check or of a block's transaction, as CometBFT's RPC writes it. */
export interface ResultJson {
  readonly code: number;
  readonly data: string | null;
  readonly log: string;
  readonly info: string;
  readonly gas_wanted: string;
  readonly gas_used: string;
  readonly events: readonly Event[];
  readonly codespace: string;
}

/** A transaction that was judged, in a block or by the mempool. */
export interface Judged {
  readonly hash: string;
  /** In base64. */
  readonly tx: string;
  readonly result: ResultJson;
  /** Only the latest transactions keep theirs. */
  report?: Report | undefined;
}

export interface DevBlock {
  readonly height: number;
  /** In milliseconds since 1970. */
  readonly time: number;
  /** How far the chain's clock is ahead of the machine's, in milliseconds. */
  readonly offset: number;
  /** The application hash before the block and after it, in hex. */
  readonly before: string;
  readonly after: string;
  readonly txs: readonly Judged[];
}

export interface Place {
  readonly block: DevBlock;
  readonly index: number;
}

const FORMAT = "proviso/dev-blocks/1";
const KEPT_REPORTS = 1000;

export function resultJson({ code, data, log, info, gasWanted, gasUsed, events, codespace }: ExecTxResult): ResultJson {
  const gas = { gas_wanted: String(gasWanted), gas_used: String(gasUsed) };
  return { code, data: data.length > 0 ? toBase64(data) : null, log, info, ...gas, events, codespace };
}

export class Blocks {
  /** Oldest first, with no gap. */
  readonly all: DevBlock[] = [];
  /** Every transaction of every block, oldest first. */
  readonly places: Place[] = [];
  private readonly byHash = new Map<string, Place>();

  /** `height` is that of the accounts. A block is written before it is committed, so the file may be one ahead. */
  constructor(
    private readonly file: string | undefined,
    height: number,
  ) {
    if (file === undefined) return;
    const bytes = existsSync(file) ? readFileSync(file) : Buffer.alloc(0);
    let kept = 0;
    for (let end = bytes.indexOf("\n"); end >= 0; end = bytes.indexOf("\n", kept)) {
      const line = parseLine(bytes.toString("utf8", kept, end));
      if (kept === 0 && line?.format !== FORMAT) {
        throw new StoreError("unknown-format", `${file} does not have the format ${FORMAT}`);
      }
      if (kept > 0) {
        if (!line || !Array.isArray(line.txs) || line.height > height) break;
        this.remember(line);
      }
      kept = end + 1;
    }
    if ((this.all[0]?.height ?? 1) + this.all.length - 1 !== height) {
      throw new StoreError("damaged", `${file} does not hold the blocks up to ${height}: start with an empty folder`);
    }
    if (kept < bytes.length) truncateSync(file, kept);
    if (kept === 0) appendFileSync(file, `${JSON.stringify({ format: FORMAT })}\n`);
  }

  get last(): DevBlock {
    return this.all[this.all.length - 1];
  }

  at(height: number): DevBlock | undefined {
    return this.all[height - this.all[0].height];
  }

  /** Where the bytes with this hash were accepted, or else last rejected. */
  find(hash: string): Place | undefined {
    return this.byHash.get(hash);
  }

  /** Keeps a block for after a restart. Call it before the accounts are committed, and `remember` after. */
  write(block: DevBlock): void {
    if (this.file !== undefined) appendFileSync(this.file, `${JSON.stringify(block)}\n`, { flush: true });
  }

  remember(block: DevBlock): void {
    this.all.push(block);
    block.txs.forEach(({ hash, result }, index) => {
      const earlier = this.byHash.get(hash);
      if (result.code === 0 || earlier?.block.txs[earlier.index].result.code !== 0)
        this.byHash.set(hash, { block, index });
      const old = this.places[this.places.push({ block, index }) - KEPT_REPORTS - 1];
      if (old) old.block.txs[old.index].report = undefined;
    });
  }
}

function parseLine(text: string): (DevBlock & { readonly format?: string }) | undefined {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
