import type { EnumInfo, Field, Manifest, Parameter, PredicateInfo, Type } from "./types.js";

export function printType(type: Type): string {
  if ("name" in type) return type.name;
  if (type.kind === "map") return `map<${printType(type.key)}, ${printType(type.of)}>`;
  return "of" in type ? `${type.kind}<${printType(type.of)}>` : type.kind;
}

function printList(items: readonly (Field & Partial<Parameter>)[]): string {
  return items
    .map(({ name, type, optional, rest }) => `${rest ? "..." : ""}${name}${optional ? "?" : ""}: ${printType(type)}`)
    .join(", ");
}

/** Such as `uint_equal(a: u64, b: u64)`. */
export function printSignature({ name, parameters }: PredicateInfo): string {
  return `${name}(${parameters ? printList(parameters) : "?"})`;
}

/** Such as `Phase(Commit = 0, Reveal = 1)`. */
export function printEnum({ name, members }: EnumInfo): string {
  return `${name}(${members.map((member) => `${member.name} = ${member.number}`).join(", ")})`;
}

/** The text of the manifest section, as docs/spec/guest-interface.md gives it. */
export function printManifest({ version, enums, records, predicates }: Manifest): string {
  const lines = [
    version,
    ...enums.map((each) => `enum ${printEnum(each)}`),
    ...records.map(({ name, fields }) => `record ${name}(${printList(fields)})`),
  ];
  for (const predicate of predicates) {
    if (predicate.doc) lines.push(...predicate.doc.split("\n").map((line) => `/// ${line}`.trimEnd()));
    lines.push(`predicate ${printSignature(predicate)}`);
  }
  return `${lines.join("\n")}\n`;
}
