import type { JsonObject } from "../json/print.js";
import { printEnum, printSignature, printType } from "../manifest/print.js";
import type { Field, Manifest, Parameter } from "../manifest/types.js";
import { counted } from "../text/count.js";
import { printable } from "../text/index.js";
import type { Palette } from "../text/palette.js";
import { hashOf } from "./preview.js";

export function moduleData(wasm: Uint8Array, { version, predicates, records, enums }: Manifest): JsonObject {
  const field = ({ name, type, optional, rest }: Field & Partial<Parameter>): JsonObject => ({
    name,
    type: printType(type),
    optional,
    rest,
  });
  return {
    admitted: true,
    sha256: hashOf(wasm),
    size: wasm.length,
    interface: version,
    predicates: predicates.map(({ name, parameters, doc }) => ({ name, parameters: parameters?.map(field), doc })),
    records: records.map(({ name, fields }) => ({ name, fields: fields.map(field) })),
    enums:
      enums.length > 0
        ? enums.map(({ name, members }) => ({ name, members: members.map((each) => ({ ...each })) }))
        : undefined,
  };
}

export function moduleHead(name: string, wasm: Uint8Array, paint: Palette): string {
  return `${paint.bold(printable(name))}  ${counted(wasm.length, "byte")}\n${paint.dim(`sha256 ${hashOf(wasm)}`)}`;
}

export function moduleText(
  name: string,
  wasm: Uint8Array,
  { predicates, records, enums }: Manifest,
  paint: Palette,
): string {
  const lines = [moduleHead(name, wasm, paint), ""];
  for (const predicate of predicates) {
    lines.push(`  ${paint.cyan(printable(printSignature(predicate)))}`);
    if (predicate.doc) for (const line of predicate.doc.split("\n")) lines.push(`      ${printable(line)}`.trimEnd());
  }
  if (predicates.length === 0) lines.push("  no predicates");
  for (const { name, fields } of records) {
    const parameters = fields.map((field) => ({ ...field, rest: false }));
    lines.push(`  record ${printable(printSignature({ name, parameters, doc: "" }))}`);
  }
  for (const each of enums) lines.push(`  enum ${printable(printEnum(each))}`);
  return lines.join("\n");
}
