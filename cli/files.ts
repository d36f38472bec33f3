import { randomUUID } from "node:crypto";
import { accessSync, chmodSync, constants, realpathSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { InputError } from "../client/text/diagnostic.js";
import { decodeText } from "../client/text/encoding.js";
import { fileError, readBytes } from "../client/text/file.js";

export { readBytes };

export function readText(file: string, limit?: number): string {
  return decodeText(readBytes(file, limit), file);
}

/** Replaces a file in one step, so that a full disk or a crash leaves the old one whole. Keeps its mode and links. */
export function writeFile(file: string, data: string | Uint8Array): void {
  try {
    const existing = statSync(file, { throwIfNoEntry: false });
    if (existing && !existing.isFile()) {
      writeFileSync(file, data);
      return;
    }
    const target = existing ? realpathSync(file) : file;
    if (existing) accessSync(target, constants.W_OK);
    const draft = `${target}.${randomUUID().slice(0, 8)}.tmp`;
    try {
      writeFileSync(draft, data, { flag: "wx", flush: true, mode: existing?.mode });
      if (existing) chmodSync(draft, existing.mode);
      renameSync(draft, target);
    } finally {
      rmSync(draft, { force: true });
    }
  } catch (error) {
    throw fileError("write", file, error);
  }
}

const recorded: string[] = [];

/** Adds to the files that `refuseToReplace` protects unless it is given a list. */
export function recordInput(file: string): void {
  recorded.push(file);
}

/** Refuses an output that would replace one of the command's inputs, under any spelling of its path. */
export function refuseToReplace(output: string, inputs: readonly string[] = recorded): void {
  const target = identity(output);
  if (target !== undefined && inputs.some((input) => identity(input) === target)) {
    throw new InputError({ message: `writing ${output} would replace an input`, help: "choose another file name" });
  }
}

function identity(file: string): string | undefined {
  try {
    const stats = statSync(file, { bigint: true });
    return stats.isFile() ? `${stats.dev}:${stats.ino}` : undefined;
  } catch {
    return undefined;
  }
}

/** Creates a file that only its owner can read. One system call checks and creates, so nothing is ever replaced. */
export function createSecretFile(file: string, data: string): void {
  try {
    writeFileSync(file, data, { flag: "wx", mode: 0o600, flush: true });
  } catch (error) {
    throw fileError("create", file, error);
  }
}
