import { type JsonObject, printLine } from "../client/json/print.js";
import { readRecords } from "../client/json/records.js";
import { Source } from "../client/json/source.js";
import { writeValue } from "../client/json/value.js";
import { SolverError } from "../client/solver/engine/goal.js";
import { solve } from "../client/solver/podlog/solve.js";
import { counted } from "../client/text/count.js";
import { InputError, printable, quote } from "../client/text/index.js";
import type { Proposal } from "../host/proposal.js";
import { fromHex } from "../runtime/bytes.js";
import { blockOf } from "./block.js";
import { readAnyFile, readInput, readOptions, readStateFile, wrongKind } from "./documents.js";
import { exitWithAnswer } from "./exit.js";
import { print } from "./output.js";
import { compileOptions, printNotes, readProgram } from "./podlog.js";
import type { CompileFlags } from "./podlog-options.js";

export interface SolveFlags extends CompileFlags {
  state?: string;
  records?: string[];
  transaction?: string;
  signer?: string[];
  height?: number;
  time?: string;
  calldata?: boolean;
  limit?: number;
  steps?: number;
}

export function solveFile(file: string, flags: SolveFlags): void {
  if (flags.limit === 0) throw new InputError({ message: "--limit is 0", help: "ask for one answer or more" });
  const text = readProgram(file);
  const stored = flags.state === undefined ? undefined : readStateFile(flags.state);
  const solutions = solve(text, {
    ...compileOptions(file, flags),
    state: stored?.state,
    block: blockOf(flags, stored),
    proposals: flags.transaction === undefined ? [] : readProposals(flags.transaction),
    records: (flags.records ?? []).flatMap((each) => {
      const source = new Source(readInput(each), readOptions(each));
      return readRecords(source, source.root);
    }),
    signers: flags.signer?.map(readSigner),
    steps: flags.steps,
  });

  const found: JsonObject[] = [];
  try {
    for (const { values, calldata } of solutions.answers) {
      const entries = Object.entries(flags.calldata ? calldata : values);
      found.push(Object.fromEntries(entries.map(([name, value]) => [name, writeValue(value)])));
      if (found.length === flags.limit) break;
    }
  } catch (error) {
    if (!(error instanceof SolverError)) throw error;
    const help =
      found.length > 0
        ? `it had found ${counted(found.length, "answer")}: use --limit, or raise --steps`
        : "raise --steps";
    throw new InputError({ message: error.message, file, help });
  }
  const none = solutions.complete ? "no answer" : "no answer was found, but the search was incomplete";
  print(flags, found, () => found.map(answerText).join("\n") || none);
  printNotes(solutions.notes);
  exitWithAnswer(found.length > 0);
}

function answerText(answer: JsonObject): string {
  const parts = Object.entries(answer).map(([name, value]) => `${printable(name)} = ${printLine(value ?? null)}`);
  return parts.join(", ") || "true";
}

function readProposals(file: string): readonly Proposal[] {
  const document = readAnyFile(file, "transaction");
  if (document.kind !== "transaction") throw wrongKind(file, document, "a transaction");
  return document.transaction.proposals;
}

function readSigner(text: string): Uint8Array {
  const key = fromHex(text.toLowerCase().replace(/^0x/, ""));
  if (key?.length === 32) return key;
  throw new InputError({ message: `--signer ${quote(text)} is not a public key`, help: "write 64 hex digits" });
}
