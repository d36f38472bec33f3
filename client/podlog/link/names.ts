import { didYouMean, quote, type Span } from "../../text/index.js";
import { libraryNames, libraryPredicate } from "../library.js";
import { NATIVES } from "../natives.js";
import type { Name, Path } from "../syntax/ast.js";
import { type Fields, Module, type Predicate, type Unresolved } from "./module.js";

export const REPORTED: Unresolved = { kind: "unresolved" };

/** Looks up the names that one file uses. */
export class Names {
  /** Names whose items have a syntax error. */
  readonly damaged = new Set<string>();

  constructor(readonly module: Module) {}

  /** The file's own names come before the library's, so that a new library predicate breaks no text. */
  findPredicate(name: string): Predicate | Unresolved | undefined {
    const native = NATIVES.get(name);
    if (native) return { kind: "native", native };
    const own = this.module.definitions.get(name) ?? this.module.imported.get(name);
    if (own || this.damaged.has(name)) return own ?? REPORTED;
    const library = libraryPredicate(name);
    return library && { kind: "library", library };
  }

  predicate(path: Path): Predicate | Unresolved {
    const [first] = path.parts;
    if (path.parts.length > 1) return this.member(path, "predicate", (module) => module.definitions);
    const found = this.findPredicate(first.text);
    if (found || this.isHidden(first)) return found ?? REPORTED;
    const { definitions, imported, modules } = this.module;
    const home = [...modules].find(([, module]) => module instanceof Module && module.definitions.has(first.text));
    const known = [...definitions.keys(), ...imported.keys(), ...NATIVES.keys(), ...libraryNames()];
    const help = home && `did you mean "${home[0]}::${first.text}"?`;
    return this.unknown(first, "predicate", known, "define it, or import it with use", help);
  }

  record(path: Path): Fields | Unresolved {
    return this.member(path, "record", (module) => module.records);
  }

  field(record: Fields | Unresolved, name: Name): number | Unresolved {
    if ("kind" in record) return record;
    const listed = (): string => `the fields are ${[...record.keys()].slice(0, 12).join(", ")}`;
    return record.get(name.text) ?? this.unknown(name, "field", record.keys(), listed());
  }

  /** `name` in this file, or `module::name` in an imported one. */
  member<T>(path: Path, noun: string, table: (module: Module) => ReadonlyMap<string, T>): T | Unresolved {
    const { parts } = path;
    if (parts.length > 2) return this.fail(path, `expected a ${noun}`, "write name or module::name");
    const module = parts.length === 1 ? this.module : this.imported(parts[0]);
    if (!(module instanceof Module)) return module;
    const name = parts[parts.length - 1];
    const help = parts.length === 1 ? "declare it" : `${parts[0].text} defines no such ${noun}`;
    return table(module).get(name.text) ?? this.unknown(name, noun, table(module).keys(), help);
  }

  imported(name: Name): Module | Unresolved {
    const { modules } = this.module;
    return modules.get(name.text) ?? this.unknown(name, "module", modules.keys(), `add: use module … as ${name.text}`);
  }

  unknown(name: Name, noun: string, known: Iterable<string>, otherwise: string, help?: string): Unresolved {
    if (this.isHidden(name)) return REPORTED;
    return this.fail(name, `unknown ${noun} ${quote(name.text)}`, help ?? didYouMean(name.text, known) ?? otherwise);
  }

  /** Whether an error that is already reported may be why a name is unknown. A damaged `use` may hide any. */
  isHidden(name: Name): boolean {
    return this.damaged.has(name.text) || this.damaged.has("use");
  }

  fail(span: Span, message: string, help: string): Unresolved {
    this.module.source.error(span, message, help);
    return REPORTED;
  }
}
