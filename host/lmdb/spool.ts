import { randomUUID } from "node:crypto";
import { closeSync, openSync, rmSync } from "node:fs";
import { join } from "node:path";
import { Output } from "../../runtime/output.js";
import type { Spool } from "../chain/facilities.js";
import type { Account } from "../state.js";
import { failure } from "./failure.js";
import { readAt, writeAt } from "./file-bytes.js";
import { readRecord, writeRecord } from "./records.js";

const BUFFER_BYTES = 1 << 20;

/** Keeps only the addresses in memory. The file has no name once it is open, so nothing remains of it after a kill. */
export class FileSpool implements Spool {
  private readonly indexes = new Map<string, number>();
  /** Record `i` lies between the offsets `i` and `i + 1`. */
  private readonly offsets = [0];
  private readonly unwritten = new Output();
  private written = 0;
  private descriptor: number | undefined;
  private sorted: string[] | undefined;

  constructor(private readonly folder: string) {}

  add(address: string, account: Account): void {
    const { unwritten } = this;
    unwritten.append(writeRecord(account));
    this.indexes.set(address, this.offsets.length - 1);
    this.offsets.push(this.written + unwritten.length);
    this.sorted = undefined;
    if (unwritten.length < BUFFER_BYTES) return;
    try {
      this.descriptor ??= this.create();
      this.written = writeAt(this.descriptor, unwritten.view(), this.written);
    } catch (error) {
      throw failure("write to", this.folder, error);
    }
    unwritten.length = 0;
  }

  get(address: string): Account | undefined {
    const index = this.indexes.get(address);
    if (index === undefined) return undefined;
    const { written } = this;
    const [start, end] = [this.offsets[index], this.offsets[index + 1]];
    if (start >= written) return readRecord(this.unwritten.bytes.subarray(start - written, end - written));
    const record = Buffer.allocUnsafe(end - start);
    try {
      readAt(this.descriptor as number, record, start);
    } catch (error) {
      throw failure("read", this.folder, error);
    }
    return readRecord(record);
  }

  *list(): Iterable<[string, Account]> {
    this.sorted ??= [...this.indexes.keys()].sort();
    for (const address of this.sorted) yield [address, this.get(address) as Account];
  }

  close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
  }

  private create(): number {
    const path = join(this.folder, `spool-${randomUUID()}`);
    const descriptor = openSync(path, "wx+");
    rmSync(path);
    return descriptor;
  }
}
