import { NEWEST } from "../../runtime/protocol.js";
import {
  type EnumInfo,
  type Manifest,
  type Parameter,
  type PredicateInfo,
  type RecordInfo,
  SCALARS,
  type Type,
} from "./types.js";

const NAME = /^[\p{ID_Start}_$][\p{ID_Continue}$]*$/u;

/**
 * Reads the text of a manifest section, as in `load(wasm).manifest`. It never throws: admission checks only the names
 * of predicates, so the rest of an admitted module's manifest may be anything.
 */
export function parseManifest(text: string): Manifest {
  const [version, ...lines] = text.split("\n");
  const enums = lines.flatMap((line) => parseEnum(line) ?? []);
  const enumNames = new Set(enums.map(({ name }) => name));
  const records: RecordInfo[] = [];
  const predicates: PredicateInfo[] = [];
  let doc: string[] = [];
  for (const line of lines) {
    if (line.startsWith("///")) {
      doc.push(line.replace(/^\/\/\/ ?/, ""));
      continue;
    }
    const [, keyword, name, list] = /^(predicate|record) ([^(]+)\((.*)$/s.exec(line) ?? [];
    const items = list === undefined ? undefined : parseList(list, enumNames);
    if (keyword === "predicate") predicates.push({ name, parameters: items, doc: doc.join("\n") });
    else if (items && NAME.test(name)) records.push({ name, fields: items.map(({ rest: _, ...field }) => field) });
    doc = [];
  }
  return { version, enums, records, predicates };
}

function parseEnum(line: string): EnumInfo | undefined {
  const [, name, list] = /^enum ([^(]+)\((.*)\)\s*$/s.exec(line) ?? [];
  if (name === undefined || !NAME.test(name)) return undefined;
  const pairs = list.trim() === "" ? [] : list.split(",").map((member) => member.split("=").map((side) => side.trim()));
  if (!pairs.every((pair) => pair.length === 2 && NAME.test(pair[0]) && /^-?\d{1,10}$/.test(pair[1]))) return undefined;
  return { name, members: pairs.map(([member, number]) => ({ name: member, number: Number(number) })) };
}

/** Reads what follows the opening parenthesis. */
function parseList(text: string, enums: ReadonlySet<string>): Parameter[] | undefined {
  const tokens = (text.match(/\.\.\.|[\p{ID_Continue}$]+|\S/gu) ?? []).reverse();
  const skip = (token: string): boolean => tokens.at(-1) === token && tokens.pop() === token;
  const name = (): string | undefined => (NAME.test(tokens.at(-1) ?? "") ? tokens.pop() : undefined);

  const type = (depth: number): Type | undefined => {
    const kind = name();
    if (kind === undefined || depth > 2 * NEWEST.nesting) return undefined;
    if (!skip("<")) {
      const scalar = SCALARS.find((candidate) => candidate === kind);
      return scalar ? { kind: scalar } : { kind: enums.has(kind) ? "enum" : "record", name: kind };
    }
    const first = type(depth + 1);
    const second = kind === "map" && skip(",") ? type(depth + 1) : undefined;
    if (!first || !skip(">")) return undefined;
    if (kind === "list" || kind === "set" || kind === "option") return { kind, of: first };
    return second && { kind: "map", key: first, of: second };
  };

  const items: Parameter[] = [];
  while (!skip(")")) {
    if (items.length > 0 && !skip(",")) return undefined;
    const [rest, itemName, optional] = [skip("..."), name(), skip("?")];
    const itemType = skip(":") ? type(0) : undefined;
    if (itemName === undefined || itemType === undefined) return undefined;
    items.push({ name: itemName, type: itemType, optional, rest });
  }
  return tokens.length === 0 ? items : undefined;
}
