import { statSync } from "node:fs";
import { parseState, type ReadOptions, type StateFile } from "../client/json/index.js";
import type { LargeFile } from "../client/json/state-outline.js";
import { StateStream } from "../client/json/state-stream.js";
import { encodingOf } from "../client/text/encoding.js";
import { fileError, MAX_FILE_BYTES } from "../client/text/file.js";
import { InputError } from "../client/text/index.js";
import { ROOT } from "../host/address.js";
import { PROGRESS_STEP, type Progress } from "../host/chain/root/proven-state.js";
import type { Accounts } from "../host/chain/start.js";
import { readAt, withFile } from "../host/lmdb/file-bytes.js";
import type { Account } from "../host/state.js";
import { readOptions, readStateFile } from "./documents.js";

/** A smaller state is read at once, so that its mistakes show at once. */
const STREAMED_BYTES = 1 << 20;

export interface Genesis {
  readonly chainId: string | undefined;
  /** A large state's are read each time they are iterated, which may then throw an `InputError`. */
  readonly accounts: Accounts;
}

/** A state file of any size, as a chain's first accounts. */
export function openGenesis(file: string, progress?: Progress): Genesis {
  const stats = attempt(file, () => (file === "-" ? undefined : statSync(file, { bigint: true })));
  if (!stats?.isFile()) return atOnce(readStateFile(file), file);
  const read = (start: number, end: number): Uint8Array => {
    const bytes = new Uint8Array(end - start);
    if (attempt(file, () => withFile(file, "r", (descriptor) => readAt(descriptor, bytes, start)))) return bytes;
    throw new InputError({ message: `${file} changed while it was read` });
  };
  if (stats.size > MAX_FILE_BYTES && encodingOf(read(0, 1024)).name !== "utf-8") {
    const message = "this state is UTF-16, and one so large can be read only as UTF-8";
    throw new InputError({ message, file, help: "save the file as UTF-8" });
  }
  const fingerprint = [stats.ino, stats.size, stats.mtimeNs, stats.ctimeNs].join(" ");
  const large = { size: Number(stats.size), read };
  return streamed(large, readOptions(file), progress, fingerprint) ?? atOnce(readStateFile(file), file);
}

/** The same for a state in memory, which is given no way to name other files. `name` is for errors. */
export function genesisIn(bytes: Uint8Array, name: string, progress?: Progress): Genesis {
  const large = { size: bytes.length, read: (start: number, end: number) => bytes.subarray(start, end) };
  return streamed(large, { file: name }, progress) ?? atOnce(parseState(bytes, { file: name }), name);
}

function atOnce({ chainId, state }: StateFile, file: string): Genesis {
  if (!state.get(ROOT)) throw noRoot(file);
  return { chainId, accounts: state };
}

function streamed(
  file: LargeFile,
  options: ReadOptions,
  progress?: Progress,
  fingerprint?: string,
): Genesis | undefined {
  const stream = file.size >= STREAMED_BYTES ? StateStream.open(file, options) : undefined;
  if (!stream) return undefined;
  function* counted(accounts: Iterable<[string, Account]>): Iterator<[string, Account]> {
    let [count, hasRoot] = [0, false];
    for (const entry of accounts) {
      if (++count % PROGRESS_STEP === 0) progress?.(count);
      hasRoot ||= entry[0] === ROOT;
      yield entry;
    }
    if (!hasRoot) throw noRoot(options.file);
  }
  return { chainId: stream.chainId, accounts: { fingerprint, [Symbol.iterator]: () => counted(stream.accounts()) } };
}

function noRoot(file: string | undefined): InputError {
  const help = 'add the account "/", whose guard says who may create top-level accounts';
  return new InputError({ message: "this state has no root account", file, help });
}

function attempt<T>(file: string, task: () => T): T {
  try {
    return task();
  } catch (error) {
    throw fileError("read", file, error);
  }
}
