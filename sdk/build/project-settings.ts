// A project's settings are under "proviso" in its package.json, so that every way of building its files agrees.
import { readFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { InputError } from "../../client/text/diagnostic.js";
import { decodeText } from "../../client/text/encoding.js";
import { didYouMean } from "../../client/text/suggest.js";
import type { BuildOptions } from "./options.js";
import { isFile, shown } from "./sources.js";

const EXAMPLE = 'write "proviso": { "overflowChecks": true }';

/** Whether a source file is built with overflow checks. */
export function checksOverflow(file: string, { overflowChecks }: BuildOptions): boolean {
  if (overflowChecks !== undefined) {
    if (typeof overflowChecks !== "boolean") throw new TypeError("overflowChecks must be true or false");
    return overflowChecks;
  }
  for (let folder = dirname(resolve(file)); ; folder = dirname(folder)) {
    const setting = settingIn(join(folder, "package.json"));
    if (setting !== undefined || folder === dirname(folder)) return setting ?? false;
  }
}

/** A slip is refused, since it would turn the checks off without a word. */
function settingIn(file: string): boolean | undefined {
  if (!isFile(file)) return undefined;
  const refuse = (message: string, help = EXAMPLE): never => {
    throw new InputError({ message, file: shown(file), help });
  };
  const text = decodeText(readFileSync(file), shown(file));
  let settings: unknown;
  try {
    settings = JSON.parse(text)?.proviso;
  } catch (error) {
    if (/"proviso"\s*:\s*\{/.test(text)) refuse(`this is not JSON: ${(error as Error).message}`, "mend it");
  }
  if (settings === undefined) return undefined;
  if (typeof settings !== "object" || settings === null || Array.isArray(settings))
    return refuse('"proviso" must be an object');
  const { overflowChecks = false, ...others } = settings as Record<string, unknown>;
  for (const name of Object.keys(others)) {
    refuse(`"proviso" has no setting ${JSON.stringify(name)}`, didYouMean(name, ["overflowChecks"]));
  }
  return typeof overflowChecks === "boolean" ? overflowChecks : refuse('"overflowChecks" must be true or false');
}
