// Checks every Podlog program in a folder, and says how many also compile and why the others do not.
// A SOURCES.tsv there may say, in a row's last column, which files the row's import hashes stand for, in order.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { type CompileOptions, check, compile, fileResolver, format, InputError } from "../client/podlog/index.js";

const folder = process.argv[2] ?? "../shared/outside/podlog";
const names = readdirSync(folder).filter((name) => /\.pod(log|lang)$/.test(name));
const read = (name: string): string => readFileSync(join(folder, name), "utf8");

function foreignHashes(): Record<string, string> {
  const hashes: Record<string, string> = {};
  const rows = existsSync(join(folder, "SOURCES.tsv")) ? read("SOURCES.tsv").trim().split(/\r?\n/) : [];
  for (const cells of rows.map((row) => row.split("\t")).filter(([name]) => names.includes(name))) {
    const files = cells[cells.length - 1].match(/[\w-]+\.podlog/g) ?? [];
    const imports = [...read(cells[0]).matchAll(/^\s*use (?!intro)[^\n]*?(0x[\da-f]+)/gm)];
    for (const [i, [, hash]] of imports.entries()) if (files[i]) hashes[hash] = join(folder, files[i]);
  }
  return hashes;
}

function faultOf(run: () => unknown): InputError | undefined {
  try {
    run();
    return undefined;
  } catch (error) {
    if (error instanceof InputError) return error;
    throw error;
  }
}

/** Why the request, or some predicate of a module, does not compile at the default depth. */
function obstacles(text: string, options: CompileOptions): string[] {
  const { predicates, variables } = check(text, options);
  const entries = variables ? [undefined] : predicates.map(({ name }) => name);
  const byCause = new Map<string, string[]>();
  for (const entry of entries) {
    const cause = faultOf(() => compile(text, { ...options, entry }))?.diagnostics[0].message;
    if (cause) byCause.set(cause, [...(byCause.get(cause) ?? []), entry ?? "REQUEST"]);
  }
  return Array.from(byCause, ([cause, failed]) => `${failed.length} of ${entries.length} (${failed[0]}, …): ${cause}`);
}

const resolve = fileResolver({ hashes: foreignHashes() });
let [checked, compiled] = [0, 0];
for (const name of names.sort()) {
  const text = read(name);
  const options = { file: join(folder, name), resolve };
  const fault = faultOf(() => check(text, { file: options.file })) ?? faultOf(() => check(text, options));
  const formatted = fault ? text : format(text);
  if (fault || format(formatted) !== formatted || check(formatted).hash !== check(text).hash) {
    console.error(fault?.message ?? `${name}: formatting changes the program, or changes it again`);
    continue;
  }
  checked++;
  const reasons = obstacles(text, options);
  if (reasons.length === 0) compiled++;
  for (const reason of reasons) console.log(`${name}: ${reason}`);
}
console.log(`Podlog: ${checked} of ${names.length} programs pass check, and ${compiled} also compile in full`);
if (checked === 0 || checked < names.length) process.exitCode = 1;
