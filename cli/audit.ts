import { createHash } from "node:crypto";
import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { type AuditOptions, audit, type Progress } from "../client/audit/audit.js";
import { AuditError } from "../client/audit/error.js";
import { allowing } from "../client/audit/harm.js";
import { type Finding, type Report, reportText } from "../client/audit/report.js";
import { formatState, formatTransaction, type StateFile } from "../client/json/index.js";
import { printJson } from "../client/json/print.js";
import { writeTransaction } from "../client/json/transaction.js";
import { counted } from "../client/text/count.js";
import { fileError } from "../client/text/file.js";
import { InputError, printable } from "../client/text/index.js";
import { checkAddress } from "../host/address.js";
import type { State, Write } from "../host/state.js";
import { Validator } from "../host/validator.js";
import type { Transaction } from "../host/wire/transaction.js";
import { blockOf } from "./block.js";
import { readAnyFile, readKeyFile, readStateFile, wrongKind } from "./documents.js";
import { exitWithAnswer } from "./exit.js";
import { refuseToReplace, writeFile } from "./files.js";
import { type OutputOptions, print } from "./output.js";

export interface AuditCommandOptions extends OutputOptions {
  allow?: string[];
  solver?: string[];
  key?: string[];
  funded?: boolean;
  output?: string;
  seed?: number;
  tries?: number;
  seconds?: number;
  chainId?: string;
  height?: number;
  time?: string;
}

export function auditFiles(stateFile: string, transactionFile: string, options: AuditCommandOptions): void {
  const { allow = [], solver = [], key = [], output = "findings", seed, tries, seconds = 10 } = options;
  checkEach("--allow", allow, (entry) => allowing([entry]));
  checkEach("--solver", solver, checkAddress);
  checkEach("--chain-id", [options.chainId ?? ""], (chainId) => new Validator({ chainId, workers: 0 }));
  if (tries === 0) throw new InputError({ message: "--tries must be at least 1" });
  const stored = readStateFile(stateFile);
  const document = readAnyFile(transactionFile, "transaction");
  if (document.kind !== "transaction") throw wrongKind(transactionFile, document, "one transaction");

  const report = run(stored.state, document.transaction, transactionFile, {
    chainId: options.chainId ?? stored.chainId,
    block: blockOf(options, stored),
    allow,
    solver: { accounts: solver, keys: key.map(readKeyFile) },
    funded: options.funded,
    seed,
    tries,
    // The time is the whole command's, with its start and the saving of its findings.
    seconds: Math.max(seconds / 10, 0.92 * seconds - process.uptime()),
  });

  const files = report.findings.map((finding) => save(output, finding.kind, textOf(finding)));
  const funds = report.findings.flatMap((finding) => finding.funds);
  const fundedFile = funds.length > 0 ? save(output, "state", stateWith(stored, funds)) : stateFile;
  const states = report.findings.map((finding) => (finding.funds.length > 0 ? fundedFile : stateFile));
  const flags = Object.entries({ "--chain-id": options.chainId, "--height": options.height, "--time": options.time });
  const setting = flags.flatMap(([flag, value]) => (value === undefined ? [] : [flag, String(value)]));
  const replay = (i: number): string[] => [
    ["proviso", "validate", states[i], files[i], "--explain", ...setting].map(shellWord).join(" "),
  ];
  const { notes, tried, accepted, timedOut } = report;
  const findings = report.findings.map(({ transactions, funds, ...harm }, i) => ({
    ...harm,
    file: files[i],
    state: states[i],
  }));
  const data = { findings, notes: notes.map((note) => ({ ...note })), tried, accepted, seed: report.seed, timedOut };
  print(options, data, (paint) => reportText(report, paint, replay));
  exitWithAnswer(findings.length === 0);
}

function run(state: State, honest: Transaction, file: string, options: AuditOptions): Report {
  const progress = progressLine();
  try {
    return audit(state, honest, { ...options, onProgress: progress.show });
  } catch (error) {
    if (!(error instanceof AuditError)) throw error;
    const help = error.code === "no-time" ? "raise --seconds" : "proviso validate --explain shows why";
    throw new InputError({ message: error.message, file, help });
  } finally {
    progress.clear();
  }
}

/** On a terminal, one line that changes. Elsewhere, a line every two seconds. */
function progressLine(): { show(progress: Progress): void; clear(): void } {
  const { stderr } = process;
  const live = stderr.isTTY === true && process.env.TERM !== "dumb";
  let shown = performance.now();
  return {
    show({ tried, harmful }) {
      if (!live && performance.now() - shown < 2000) return;
      shown = performance.now();
      const line = `tried ${counted(tried, "transaction")}, ${harmful ? "some" : "none"} harmful`;
      stderr.write(live ? `\r${line}\x1b[K` : `${line}\n`);
    },
    clear() {
      if (live) stderr.write("\r\x1b[K");
    },
  };
}

function textOf({ transactions }: Finding): string {
  return transactions.length > 1
    ? `${printJson(transactions.map(writeTransaction))}\n`
    : formatTransaction(transactions[0]);
}

function stateWith(stored: StateFile, funds: readonly Write[]): string {
  stored.state.apply(funds);
  return formatState(stored);
}

/** A file is named by its content, so that it replaces nothing but itself. */
function save(folder: string, name: string, text: string): string {
  const file = join(folder, `${name}-${createHash("sha256").update(text).digest("hex").slice(0, 8)}.json`);
  try {
    mkdirSync(folder, { recursive: true });
  } catch (error) {
    throw fileError("create", folder, error);
  }
  refuseToReplace(file);
  writeFile(file, text);
  return file;
}

function checkEach(flag: string, entries: readonly string[], check: (entry: string) => unknown): void {
  try {
    for (const entry of entries) check(entry);
  } catch (error) {
    throw new InputError({ message: `${flag}: ${(error as Error).message}` });
  }
}

function shellWord(word: string): string {
  return /^[\w./:+=@-]+$/.test(word) ? word : `'${printable(word).replaceAll("'", "'\\''")}'`;
}
