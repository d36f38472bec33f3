// Rewrites the tables of docs/std.md, each of which lies between <!-- table: NAME --> and <!-- end -->.
// With --check it writes nothing, and fails if the page would change.

import { readFileSync, writeFileSync } from "node:fs";
import { parseArgs } from "node:util";
import { type Arg, call, decode, Param, Validator } from "proviso";
import { libraryManifest } from "../../client/json/library.js";
import { ALIASES, type Alias } from "../../client/library/aliases.js";
import { printSignature } from "../../client/manifest/print.js";
import { grouped } from "../../client/text/count.js";
import { LIBRARY_MODULES, type LibraryModule } from "../../host/library.js";
import { BLOCK, CHAIN_ID, TYPICAL_USES, typicalState, typicalTransaction } from "./uses.js";

const PAGE = new URL("../../docs/std.md", import.meta.url);
const validator = new Validator({ chainId: CHAIN_ID, workers: 0 });
const state = typicalState();

function typicalGas(address: string, name: string): number {
  if (!Object.hasOwn(TYPICAL_USES, name)) throw new Error(`${name} has no typical use: add one to scripts/std/uses.ts`);
  const { receipt, trees } = validator.explain(
    typicalTransaction(call(address, name, ...TYPICAL_USES[name])),
    state,
    BLOCK,
  );
  if (!receipt.accepted) throw new Error(`the typical use of ${name} is refused: ${receipt.message}`);
  return trees[0].trace.gasUsed;
}

function printParam({ source }: Param): string {
  if (source.kind === "inline") return printArg(decode(source.bytes));
  if (source.kind === "field") return `field(${printParam(source.base)}, ${printParam(source.key)})`;
  return `${source.kind}(${"address" in source ? printArg(source.address) : "key" in source ? printArg(source.key) : ""})`;
}

/** Short enough for a table's cell. */
function printArg(arg: Arg): string {
  if (arg instanceof Param) return printParam(arg);
  if (arg instanceof Uint8Array) return `‹${arg.length} bytes›`;
  if (arg instanceof Date) return `‹${arg.toISOString().slice(0, 10)}›`;
  if (arg instanceof Set) return `set${printArg([...arg])}`;
  if (Array.isArray(arg)) {
    return arg[0] instanceof Uint8Array ? `[${arg.length} × ${printArg(arg[0])}]` : `[${arg.map(printArg).join(", ")}]`;
  }
  if (arg === null || typeof arg !== "object") return JSON.stringify(arg);
  return `{${Object.entries(arg)
    .map(([key, value]) => `${key}: ${printArg(value)}`)
    .join(", ")}}`;
}

function table(heads: readonly string[], rows: readonly (readonly string[])[]): string {
  const line = (cells: readonly string[]): string =>
    `| ${cells.map((cell) => cell.replaceAll("|", "\\|")).join(" | ")} |\n`;
  return `${line(heads)}|${"---|".repeat(heads.length)}\n${rows.map(line).join("")}`;
}

function moduleTable(module: LibraryModule): string {
  const rows = libraryManifest(module).predicates.map((predicate) => {
    const gas = grouped(typicalGas(module.address, predicate.name));
    const use = TYPICAL_USES[predicate.name].map(printArg).join(", ");
    return [`\`${printSignature(predicate)}\``, predicate.doc.replaceAll("\n", " "), `\`${use}\``, gas];
  });
  const size = grouped(module.wasm().length);
  return `\`${module.address}\`, ${size} bytes.\n\n${table(["Predicate", "True when", "Typical use", "Gas"], rows)}`;
}

function printAlias({ alias, order }: Alias, parameters: readonly string[]): string {
  return order
    ? `\`${alias}(${parameters.map((_, at) => parameters[order.indexOf(at)]).join(", ")})\``
    : `\`${alias}\``;
}

function aliasTable(): string {
  const systems = [...new Set(ALIASES.map(({ system }) => system))];
  const rows = LIBRARY_MODULES.flatMap((module) => libraryManifest(module).predicates).flatMap(
    ({ name, parameters = [] }) => {
      const own = ALIASES.filter((alias) => alias.name === name);
      const names = parameters.map((parameter) => parameter.name);
      const cells = systems.map((system) =>
        own
          .filter((alias) => alias.system === system)
          .map((alias) => printAlias(alias, names))
          .join(", "),
      );
      return own.length > 0 ? [[`\`${name}\``, ...cells]] : [];
    },
  );
  return table(["Predicate", ...systems], rows);
}

const { check } = parseArgs({ options: { check: { type: "boolean" } } }).values;
const tables = LIBRARY_MODULES.map((module) => [module.address, moduleTable(module)]);
const current = readFileSync(PAGE, "utf8");
let page = current;
for (const [name, text] of [...tables, ["aliases", aliasTable()]]) {
  const place = new RegExp(`(<!-- table: ${name} -->\n)[^]*?(<!-- end -->)`);
  if (!place.test(page)) throw new Error(`docs/std.md needs a section with <!-- table: ${name} --> and <!-- end -->`);
  page = page.replace(place, (_, open: string, close: string) => `${open}\n${text}\n${close}`);
}
if (!check) writeFileSync(PAGE, page);
else if (page !== current) {
  console.error("docs/std.md is out of date: run npm run docs:std");
  process.exitCode = 1;
}
