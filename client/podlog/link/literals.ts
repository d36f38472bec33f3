import type { Param } from "../../../host/param.js";
import { decode } from "../../../host/value/decode.js";
import type { Value } from "../../../host/value/types.js";
import { quote } from "../../text/index.js";
import { normalForm, partsOf, spelling } from "../empty.js";
import { MAX_NESTING, MAX_QUOTED_LENGTH } from "../limits.js";
import type { Expression, Name, Path } from "../syntax/ast.js";
import { idOf } from "./identity.js";
import { type Constant, Module, type Operand, type Predicate, type Unresolved } from "./module.js";
import { type Names, REPORTED } from "./names.js";

const TOO_DEEP = `this value nests more than ${MAX_NESTING} deep`;

/** Gives literals their values. */
export class Literals {
  /** The constants of this file, which are read when first quoted. */
  readonly declared = new Map<string, Expression>();
  private readonly open = new Set<string>();
  /** The characters that quotes inside other literals have stood for. */
  private quoted = 0;
  /** The deepest level reached in the constant being read. */
  private deepest = 0;

  constructor(
    private readonly names: Names,
    private readonly holes: readonly Param[],
    /** Called for each predicate that a literal names. */
    private readonly mention: (predicate: Predicate, path: Path) => void,
  ) {}

  /** `depth` counts the containers and constants around it. */
  read(expression: Expression, depth = 0): Operand {
    const { names } = this;
    this.deepest = Math.max(this.deepest, depth);
    if (depth > MAX_NESTING) return names.fail(expression, TOO_DEEP, "flatten it");
    switch (expression.kind) {
      case "variable":
      case "anchored": {
        const isConstant = expression.kind === "variable" && this.declared.has(expression.name);
        const help = isConstant ? `write @quote(${expression.name})` : "relate a variable to it with Contains";
        return names.fail(expression, "only a literal can stand here", help);
      }
      case "scalar":
        return { kind: "value", value: expression.value };
      case "hole":
        return this.hole(expression, depth);
      case "quote":
        return this.quote(expression.path, depth);
      case "predicate":
        return this.predicate(expression.path, expression.scope);
      case "path":
        return this.path(expression.path);
      case "array":
        return this.container(expression.items, depth, (values) => values);
      case "set":
        return this.container(expression.items, depth, setOf);
      case "dictionary":
        return this.dictionary(expression.entries, depth);
      case "record":
        return this.record(expression.type, expression.entries, depth);
    }
  }

  constant(name: Name, depth = 0): Constant | Unresolved {
    const { module } = this.names;
    const known = module.constants.get(name.text);
    if (known) return known;
    const expression = this.declared.get(name.text);
    if (!expression) return this.names.unknown(name, "constant", this.declared.keys(), `add: const ${name.text} = …`);
    if (this.open.has(name.text)) return this.names.fail(name, `${name.text} quotes itself`, "write the value out");
    const { quoted, deepest } = this;
    this.open.add(name.text);
    this.deepest = depth;
    const operand = this.read(expression, depth);
    const length = expression.end - expression.start + this.quoted - quoted;
    const constant = { operand, length, nesting: this.deepest - depth };
    this.deepest = deepest;
    this.open.delete(name.text);
    module.constants.set(name.text, constant);
    return constant;
  }

  private quote(path: Path, depth: number): Operand {
    const { names } = this;
    const [first, second] = path.parts;
    const home = second ? names.module.modules.get(first.text) : names.module;
    const name = (second ?? first).text;
    const isConstant = second ? home instanceof Module && home.constants.has(name) : this.declared.has(name);
    const isPredicate = second ? home instanceof Module && home.definitions.has(name) : names.findPredicate(name);
    if (!isConstant && isPredicate) return this.predicate(path, "any");

    const found = second
      ? names.member(path, "constant", (module) => module.constants)
      : this.constant(first, depth + 1);
    if ("kind" in found) return found;
    this.deepest = Math.max(this.deepest, depth + 1 + found.nesting);
    if (depth + 1 + found.nesting > MAX_NESTING) return names.fail(path, TOO_DEEP, "flatten it");
    if (depth === 0 && this.open.size === 0) return found.operand;
    this.quoted += found.length;
    if (this.quoted > MAX_QUOTED_LENGTH) {
      const message = `the constants quoted inside literals come to more than ${MAX_QUOTED_LENGTH} characters`;
      throw names.module.source.refusal(path, message, "keep large values in an account");
    }
    return found.operand;
  }

  private hole(expression: Expression & { kind: "hole" }, depth: number): Operand {
    const param = this.holes[expression.index];
    if (param.source.kind !== "inline") return { kind: "param", param };
    const value = decode(param.source.bytes);
    if (depth > 0 && depth + nestingOf(value) > MAX_NESTING) return this.names.fail(expression, TOO_DEEP, "flatten it");
    return { kind: "value", value };
  }

  private predicate(path: Path, scope: (Expression & { kind: "predicate" })["scope"]): Operand {
    const { names } = this;
    const found =
      scope === "local" ? names.member(path, "predicate", (module) => module.definitions) : names.predicate(path);
    if (found.kind === "unresolved") return found;
    this.mention(found, path);
    return { kind: "value", value: idOf(found) };
  }

  /** `Record::field` and `module::Record::field` are indices; `module::predicate` is a predicate. */
  private path(path: Path): Operand {
    const { names } = this;
    const { parts } = path;
    const { records, modules } = names.module;
    if (parts.length === 2 && !records.has(parts[0].text)) {
      if (modules.has(parts[0].text)) return this.predicate(path, "imported");
      if (names.isHidden(parts[0])) return REPORTED;
      return names.unknown(parts[0], "record or module", [...records.keys(), ...modules.keys()], "declare it");
    }
    const index = names.field(names.record({ ...path, parts: parts.slice(0, -1) }), parts[parts.length - 1]);
    return typeof index === "number" ? { kind: "value", value: index } : index;
  }

  private container(items: readonly Expression[], depth: number, build: (values: Value[]) => Value): Operand {
    const values: Value[] = [];
    let unresolved: Unresolved | undefined;
    for (const item of items) {
      const operand = this.read(item, depth + 1);
      if (operand.kind === "value") values.push(operand.value);
      else if (operand.kind === "unresolved") unresolved = operand;
      else unresolved = this.names.fail(item, "only a value can stand in a container", "relate it with Contains");
    }
    return unresolved ?? { kind: "value", value: build(values) };
  }

  private dictionary(entries: readonly [Name, Expression][], depth: number): Operand {
    const seen = new Set<string>();
    for (const [key] of entries) {
      if (seen.has(key.text)) this.names.module.source.warn(key, "this key is repeated, and the last value wins");
      seen.add(key.text);
    }
    const items = entries.map(([, item]) => item);
    return this.container(items, depth, (values) => Object.fromEntries(values.map((v, i) => [entries[i][0].text, v])));
  }

  /** An array; or, where a field before the last is left out, a map from index to value. */
  private record(type: Path, entries: readonly [Name, Expression][], depth: number): Operand {
    const { names } = this;
    const record = names.record(type);
    if ("kind" in record) return record;
    const indices: (number | Unresolved)[] = [];
    for (const [name] of entries) {
      const index = names.field(record, name);
      const repeated = typeof index === "number" && indices.includes(index);
      indices.push(repeated ? names.fail(name, `the field ${quote(name.text)} is given twice`, "remove one") : index);
    }
    if (!indices.every((index) => typeof index === "number")) return REPORTED;
    const items = entries.map(([, item]) => item);
    return this.container(items, depth, (values) => indexed(values.map((value, i) => [indices[i], value])));
  }
}

/** The container with these entries: an array if the keys are 0, 1, 2 and so on in any order, else a map. */
export function indexed(entries: readonly [Value, Value][]): Value {
  if (entries.length > 0 && entries.every(([key]) => typeof key === "string")) return Object.fromEntries(entries);
  const map = new Map(entries);
  const items = Array.from({ length: map.size }, (_, index) => map.get(index));
  return items.includes(undefined) ? map : (items as Value[]);
}

function setOf(values: Value[]): Value {
  return new Set(new Map(values.map((value) => [spelling(normalForm(value) ?? value), value])).values());
}

function nestingOf(value: Value): number {
  return partsOf(value)?.reduce<number>((deepest, part) => Math.max(deepest, 1 + nestingOf(part)), 1) ?? 0;
}
