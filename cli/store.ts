/* What the `proviso store` commands do. */
import { existsSync, fsyncSync, readdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import type { JsonObject } from "../client/json/print.js";
import { stateText } from "../client/json/state.js";
import { counted, grouped } from "../client/text/count.js";
import { fileError } from "../client/text/file.js";
import { InputError, printable } from "../client/text/index.js";
import { type Head, readHead } from "../host/chain/head.js";
import { expiryOf } from "../host/chain/root/expiries.js";
import { PROGRESS_STEP } from "../host/chain/root/proven-state.js";
import { upgradeEffects } from "../host/chain/upgrade-effects.js";
import { withFile } from "../host/lmdb/file-bytes.js";
import { checkIsStore } from "../host/lmdb/folder.js";
import { LmdbStore } from "../host/lmdb/index.js";
import { emptyVerification, type Findings, type Verification, verify } from "../host/lmdb/verify.js";
import { StoreView } from "../host/lmdb/view.js";
import type { Account } from "../host/state.js";
import { damagedStore, StoreError } from "../host/store-error.js";
import { toHex } from "../runtime/bytes.js";
import { findProtocol, NEWEST } from "../runtime/protocol.js";
import { exitWithAnswer } from "./exit.js";
import { type OutputOptions, print, printWarned } from "./output.js";

export interface StoreOptions extends OutputOptions {
  readonly data: string;
}

export interface ExportOptions extends StoreOptions {
  readonly chainId?: string;
}

export function verifyStore(options: StoreOptions): Promise<void> {
  return viewing(options, (view) => report(options, checked(view)));
}

export function backUp(folder: string, options: StoreOptions): Promise<void> {
  if (existsSync(folder) && attempt("read", folder, () => readdirSync(folder)).length > 0) {
    throw new InputError({ message: `${folder} is not empty`, help: "back up into a new folder" });
  }
  return whenWhole(options, "No backup was made.", (view, result) => {
    attempt("write to", folder, () => view.copyTo(folder, result.trie));
    print(options, { folder, ...summaryOf(result) }, () => `${printable(folder)} now holds ${describe(result)}.`);
  });
}

export function exportState(file: string, options: ExportOptions): Promise<void> {
  if (existsSync(file)) throw new InputError({ message: `${file} exists`, help: "choose a new file" });
  const { chainIdBytes } = NEWEST.transactionLimits;
  if (Buffer.byteLength(options.chainId ?? "") > chainIdBytes) {
    throw new InputError({ message: `--chain-id takes at most ${chainIdBytes} bytes` });
  }
  return whenWhole(options, "Nothing was exported.", (view, result) => {
    const head = started(options, result.head);
    const { chainId = head.chainId } = options;
    const isSame = chainId === head.chainId;
    let accounts = 0;
    function* kept(): Iterable<[string, Account]> {
      for (const entry of view.accounts(refuse)) {
        // An intent names its chain, so another chain needs no record of it.
        if (!isSame && expiryOf(entry[0]) !== undefined) continue;
        if (++accounts % PROGRESS_STEP === 0) tell("wrote", accounts, result.accounts);
        yield entry;
      }
    }
    const height = isSame ? head.height + 1 : undefined;
    attempt("write", file, () => writeParts(file, stateText({ protocol: head.protocol, chainId, height }, kept())));
    const replay = `the chain id is the same, so the new chain's initial_height must be at least ${height}, or spent intents can be used again`;
    const text = `Wrote ${counted(accounts, "account")} of height ${head.height} to ${printable(file)}.`;
    printWarned(options, isSame ? [replay] : [], { file, ...summaryOf(result), chainId, accounts }, () => text);
  });
}

export function checkUpgrade(options: StoreOptions): Promise<void> {
  return viewing(options, (view) => {
    const { protocol } = started(options, view.head());
    const next = findProtocol(protocol.version + 1);
    const effects = next ? [...upgradeEffects(view.accounts(refuse), protocol, next)] : [];
    const summary = next
      ? `Protocol ${next.version} changes the meaning of ${counted(effects.length, "account")}.`
      : `The store follows protocol ${protocol.version}, the newest that this release knows.`;
    print(options, { protocol: protocol.version, next: next?.version ?? null, accounts: effects }, () =>
      [...effects.map(({ address, effect }) => `${address}: ${effect}`), summary].join("\n"),
    );
    exitWithAnswer(effects.length === 0);
  });
}

export async function rollBack(options: StoreOptions): Promise<void> {
  let store: LmdbStore | undefined;
  try {
    // Opening would make a store of a mistyped folder.
    checkIsStore(options.data);
    store = new LmdbStore(options.data);
    const from = started(options, readHead(store)).height;
    if (!store.rollBack()) {
      throw new InputError({
        message: `${options.data} is at height ${from}, and cannot go back from there`,
        help: "only a block that this release applied can be rolled back, and only the last: restore a backup, or sync or replay into a new folder",
      });
    }
    const { height, hash } = readHead(store) as Head;
    print(options, { from, height, hash: hexOf(hash) }, () => `Rolled back to height ${height}, hash ${hexOf(hash)}.`);
  } catch (error) {
    throw asInputError(error);
  } finally {
    await store?.close();
  }
}

/** Damage that keeps the store from being read at all is reported like any other. */
async function viewing(options: StoreOptions, use: (view: StoreView) => void): Promise<void> {
  try {
    await StoreView.lend(options.data, use);
  } catch (error) {
    if (!(error instanceof StoreError && error.code === "damaged")) throw asInputError(error);
    const result = emptyVerification();
    result.problems.add(error.message);
    report(options, result);
  }
}

function whenWhole(
  options: StoreOptions,
  otherwise: string,
  use: (view: StoreView, result: Verification) => void,
): Promise<void> {
  return viewing(options, (view) => {
    const result = checked(view);
    if (result.problems.count > 0) report(options, result, otherwise);
    else use(view, result);
  });
}

function checked(view: StoreView): Verification {
  return verify(view, (accounts) => tell("checked", accounts, view.records));
}

function report(options: StoreOptions, result: Verification, consequence?: string): void {
  const { problems, warnings, unchecked } = result;
  const whole = problems.count === 0;
  const data = { whole, ...summaryOf(result), problems: problems.named, problemCount: problems.count, unchecked };
  const verdict = whole
    ? `${unchecked ? "No damage was found" : "The store is whole"}: ${describe(result)}.`
    : `The store is damaged: ${counted(problems.count, "problem")}.`;
  const lines = [...listed(problems), verdict, unchecked, consequence];
  printWarned(options, listed(warnings).map(printable), data, () =>
    lines.flatMap((line) => (line ? printable(line) : [])).join("\n"),
  );
  exitWithAnswer(whole);
}

function listed({ named, count }: Findings): string[] {
  return count > named.length ? [...named, `and ${grouped(count - named.length)} more`] : named;
}

function summaryOf({ head, accounts }: Verification): JsonObject {
  const hash = head && hexOf(head.hash);
  return { chainId: head?.chainId, protocol: head?.protocol.version, height: head?.height, hash, accounts };
}

function describe({ head, accounts }: Verification): string {
  return head ? `${counted(accounts, "account")} at height ${head.height}, hash ${hexOf(head.hash)}` : "no chain yet";
}

/** As CometBFT and the node's log print a hash. */
function hexOf(hash: Uint8Array): string {
  return toHex(hash).toUpperCase();
}

/** On standard error, so that the result stays alone on standard output. */
function tell(verb: string, done: number, total: number): void {
  process.stderr.write(`${verb} ${grouped(done)} of about ${grouped(total)} accounts\n`);
}

function started({ data }: StoreOptions, head: Head | undefined): Head {
  if (!head) throw new InputError({ message: `${data} holds no chain yet` });
  return head;
}

function refuse(problem: string): never {
  throw damagedStore(problem);
}

/** Under the file's name only once it is whole. */
function writeParts(file: string, parts: Iterable<string>): void {
  const draft = `${file}.${process.pid}.tmp`;
  try {
    withFile(draft, "wx", (descriptor) => {
      for (const part of parts) writeFileSync(descriptor, part);
      fsyncSync(descriptor);
    });
    renameSync(draft, file);
  } finally {
    rmSync(draft, { force: true });
  }
}

function attempt<T>(verb: string, path: string, task: () => T): T {
  try {
    return task();
  } catch (error) {
    throw fileError(verb, path, error);
  }
}

function asInputError(error: unknown): unknown {
  return error instanceof StoreError ? new InputError({ message: error.message }) : error;
}
