import { call } from "../../../host/tree.js";
import { decode } from "../../../host/value/decode.js";
import type { Value } from "../../../host/value/types.js";
import { written } from "../../../host/value/writer.js";
import { writeTree } from "../../../host/wire/tree.js";
import { NEWEST } from "../../../runtime/protocol.js";
import { counted } from "../../text/count.js";
import { quote } from "../../text/index.js";
import { MAX_RECORD_FIELDS } from "../limits.js";
import { type ContainerOrder, NATIVES } from "../natives.js";
import type { Source } from "../source.js";
import type { Definition, Item, Name } from "../syntax/ast.js";
import { Bodies, Mentions } from "./bodies.js";
import { digest } from "./identity.js";
import { type Holes, Loader, type Resolver } from "./loader.js";
import { type Defined, type Fields, Module, type Unresolved } from "./module.js";
import { Names, REPORTED } from "./names.js";
import { ORDERS, settleOrders } from "./order.js";

export interface CheckOptions {
  /** The text's file, for diagnostics and as the base of its imports. */
  readonly file?: string;
  /** Finds imports. Without it no file is read. */
  readonly resolve?: Resolver;
  /** Where `DictInsert` and its like have the new container, when the text does not show it. */
  readonly containerOrder?: ContainerOrder;
}

export interface Program {
  /** The first is the program's own file. */
  readonly modules: readonly Module[];
  readonly mentions: Mentions;
}

const KEYWORDS = ["REQUEST", "AND", "OR"];

/** Parses a file and its imports, and looks up every name. Throws `InputError`. */
export function link(source: Source, holes: Holes, { resolve, containerOrder }: CheckOptions): Program {
  if (containerOrder !== undefined && !ORDERS.includes(containerOrder)) {
    throw new TypeError('containerOrder is "new-first" or "new-last"');
  }
  const mentions = new Mentions();
  const loader: Loader = new Loader(resolve, (module, items, own) =>
    new Linker(module, own, loader, mentions).run(items),
  );
  loader.read(source, holes);
  settleOrders(loader.modules, containerOrder);
  return { modules: loader.modules, mentions };
}

class Linker {
  private readonly names: Names;
  private readonly bodies: Bodies;
  /** What the module's meaning rests on, besides its text. */
  private readonly inputs: Value[] = [];

  constructor(
    private readonly module: Module,
    private readonly holes: Holes,
    private readonly loader: Loader,
    private readonly mentions: Mentions,
  ) {
    this.names = new Names(module);
    this.bodies = new Bodies(this.names, holes.params, mentions);
  }

  run(items: readonly Item[]): void {
    const { module, bodies } = this;
    for (const item of items) this.declare(item);
    const holes = this.holes.params.map((param) =>
      written((writer) => writeTree(writer, call("/", "_", param), NEWEST)),
    );
    module.id = digest("module", module.hash, this.inputs, holes);
    const definitions = items.filter((item) => item.kind === "definition");
    const defined = definitions.map((definition) => this.define(definition));
    for (const item of items) if (item.kind === "const") bodies.literals.constant(item.name);
    for (const [i, definition] of definitions.entries()) {
      const scope = this.scopeOf(definition);
      for (const statement of definition.body) defined[i].body.push(bodies.statement(statement, scope));
    }
    for (const item of items) {
      if (item.kind !== "request") continue;
      if (module.request) module.source.error(item.name, "a text has one REQUEST at most", "join the two");
      const body = item.body.map((statement) => bodies.statement(statement, undefined));
      module.request = { body, place: { source: module.source, span: item.name } };
    }
    module.shownOrder = bodies.evidence.shown;
  }

  private declare(item: Item): void {
    const { module, names } = this;
    if (item.kind === "damaged") names.damaged.add(item.name.text);
    else if (item.kind === "const") this.add(this.bodies.literals.declared, item.name, item.value, "constant");
    else if (item.kind === "record") this.add(module.records, item.name, this.fieldsOf(item), "record");
    else if (item.kind === "module") this.add(module.modules, item.name, this.imported(item), "module");
    else if (item.kind === "batch") this.importByPosition(item);
    else if (item.kind === "intro") this.intro(item);
  }

  private add<T>(table: Map<string, T>, name: Name, entry: T, noun: string): void {
    if (!table.has(name.text)) table.set(name.text, entry);
    else
      this.module.source.error(name, `there is already a ${noun} ${quote(name.text)}`, "rename or remove one of them");
  }

  private addPredicate<T>(table: Map<string, T>, name: Name, predicate: T): void {
    const { source, imported } = this.module;
    if (NATIVES.has(name.text)) source.error(name, `${name.text} is a native predicate`, "choose another name");
    else if (KEYWORDS.includes(name.text))
      source.error(name, `"${name.text}" is a reserved word`, "choose another name");
    else this.add(imported.has(name.text) ? (imported as Map<string, T>) : table, name, predicate, "predicate");
  }

  private fieldsOf({ name, fields }: Item & { kind: "record" }): Fields {
    const indices = new Map<string, number>();
    for (const [index, field] of fields.entries()) this.add(indices, field, index, "field");
    if (fields.length > MAX_RECORD_FIELDS) {
      const message = `${name.text} has ${fields.length} fields, and the limit is ${MAX_RECORD_FIELDS}`;
      throw this.module.source.refusal(name, message, "split the record");
    }
    return indices;
  }

  private imported({ origin }: Item & { kind: "module" | "batch" }): Module | Unresolved {
    const found = this.loader.module(this.module, origin);
    this.inputs.push(found instanceof Module ? found.id : null);
    return found;
  }

  private importByPosition(item: Item & { kind: "batch" }): void {
    const batch = this.imported(item);
    const offered = batch instanceof Module ? [...batch.definitions.values()] : undefined;
    this.bodies.evidence.syntax("new-first");
    if (batch instanceof Module) batch.shownOrder ??= "new-first";
    if (offered && offered.length !== item.names.length) {
      const message = `the module has ${counted(offered.length, "predicate")}, not ${item.names.length}`;
      this.module.source.error(
        item.origin,
        message,
        "give a name for each, in order, and _ for one that is not needed",
      );
    }
    for (const [i, name] of item.names.entries()) {
      const predicate = batch instanceof Module ? (offered?.[i] ?? REPORTED) : batch;
      if (name.text !== "_") this.addPredicate(this.module.imported, name, predicate);
    }
  }

  private intro(item: Item & { kind: "intro" }): void {
    const { origin, name } = item;
    const hole = origin.kind === "hole" ? this.holes.params[origin.index].source : undefined;
    const code = this.loader.code(this.module, item, hole?.kind === "inline" ? decode(hole.bytes) : undefined);
    const written = origin.kind === "hole" ? null : origin.text;
    const home = code instanceof Uint8Array ? this.loader.hashOf(code) : typeof code === "string" ? code : written;
    this.inputs.push(home);
    const parameters = item.parameters.map(({ text }) => text);
    const id = digest("predicate", "intro", name.text, home);
    const intro = { kind: "intro", name: name.text, parameters, id, code } as const;
    this.mentions.predicates.add(intro);
    this.addPredicate(this.module.imported, name, intro);
  }

  private define({ name, publics, privates, connective }: Definition): Defined {
    const { source, definitions, id } = this.module;
    const defined: Defined = {
      kind: "defined",
      name: name.text,
      parameters: publics.map((parameter) => parameter.name.text),
      privates: privates.map((parameter) => parameter.name.text),
      connective,
      place: { source, span: name },
      id: digest("predicate", "defined", name.text, id),
      body: [],
    };
    this.mentions.predicates.add(defined);
    this.addPredicate(definitions, name, defined);
    return defined;
  }

  private scopeOf({ publics, privates }: Definition): Map<string, Fields | Unresolved | undefined> {
    const scope = new Map<string, Fields | Unresolved | undefined>();
    for (const { name, type } of [...publics, ...privates]) {
      this.add(scope, name, type && this.names.record(type), "parameter");
    }
    return scope;
  }
}
