// Adds the code that connects the author's functions to the guest interface. The author's own syntax tree is kept as it
// is, so no diagnostic moves. For `export function over(a: u64, limit: u64 = 5): bool`, the file gains:
//
//   export function __proviso_0(__call: usize): bool {
//     __proviso.open(__call, 2, "(a, limit)");
//     const __0 = __proviso.take<u64>("a");
//     if (!__proviso.hasMore()) { __proviso.close(); return over(__0); }
//     const __1 = __proviso.take<u64>("limit");
//     __proviso.close(); return over(__0, __1);
//   }
import * as compiler from "assemblyscript";
import type { Analysis, Argument, Predicate } from "./analyse.js";
import { hasDecorator } from "./assemblyscript.js";
import { type ClassInfo, readerName } from "./classes.js";
import { GUEST, type Sources } from "./sources.js";

/** Generated code, and the author's text that it stands for. */
type Piece = readonly [code: string, origin: compiler.Range];

/** For each generated source, the author's text that an offset in it stands for. */
export type Origins = Map<compiler.Source, (offset: number) => compiler.Range>;

const quote = JSON.stringify;

/** `analysis` comes from another parse of the same files, as a program cannot change once its names are resolved. */
export function transform(program: compiler.Program, analysis: Analysis, sources: Sources): Origins {
  const origins: Origins = new Map();
  const extended = new Set<compiler.Source>();

  const parse = (home: compiler.Source, pieces: readonly Piece[]): compiler.Statement => {
    const source = new compiler.Source(home.sourceKind, home.normalizedPath, pieces.map(([code]) => code).join(""));
    origins.set(source, (offset) => {
      let end = 0;
      for (const [code, origin] of pieces) {
        end += code.length;
        if (offset < end) return origin;
      }
      return pieces[0][1];
    });
    program.parser.currentSource = source;
    const statement = program.parser.parseTopLevelStatement(new compiler.Tokenizer(source, program.diagnostics));
    if (!statement) throw new Error(`generated code does not parse: ${source.text}`);
    return statement;
  };
  const homeOf = ({ range }: compiler.Node): compiler.Source => {
    const home = program.sources.find((source) => source.internalPath === range.source.internalPath) as compiler.Source;
    if (!extended.has(home)) home.statements.push(parse(home, [[`import * as __proviso from "${GUEST}call";`, range]]));
    extended.add(home);
    return home;
  };

  for (const info of analysis.classes) {
    const { declaration } = info;
    const home = homeOf(declaration);
    const { members } = parse(home, methods(info)) as compiler.ClassDeclaration;
    classAt(home.statements, declaration.range.start)?.members.push(...members);
  }
  analysis.predicates.forEach((predicate, entry) => {
    const home = homeOf(predicate.declaration);
    home.statements.push(parse(home, wrapper(predicate, entry)));
  });
  compiler.parse(program, entryFile(analysis.predicates, sources), "~proviso.ts", true);
  origins.set(program.sources.at(-1) as compiler.Source, () => analysis.predicates[0].declaration.name.range);
  return origins;
}

function classAt(statements: readonly compiler.Statement[], start: number): compiler.ClassDeclaration | undefined {
  const found = statements.find(({ range }) => range.start <= start && start < range.end);
  if (found instanceof compiler.NamespaceDeclaration) return classAt(found.members, start);
  return found instanceof compiler.ClassDeclaration ? found : undefined;
}

function entryFile(predicates: readonly Predicate[], sources: Sources): string {
  const from = (path: string): string => quote((path.startsWith("~lib/") ? "" : "./") + path.replace(/\.ts$/, ""));
  const imports = predicates.map(
    ({ declaration }, i) => `import { __proviso_${i} } from ${from(declaration.range.source.normalizedPath)};`,
  );
  // Files start in the order of their imports, and the author's may allocate.
  return `
    import { allocate } from "${GUEST}allocator";
    import { forgetSite } from "${GUEST}report";
    import ${from(sources.entry.path)};
    ${imports.join("\n")}
    forgetSite();
    export function cabi_realloc(old: usize, oldSize: usize, align: usize, size: usize): usize {
      return allocate(size);
    }
    export function evaluate(entry: u32, call: usize, length: usize): bool {
      switch (entry) { ${predicates.map((_, i) => `case ${i}: return __proviso_${i}(call);`).join(" ")} }
      return unreachable();
    }`;
}

function wrapper({ declaration, inputs }: Predicate, entry: number): Piece[] {
  const origin = declaration.name.range;
  const written = inputs.filter((input) => typeof input !== "string");
  const most = written.some(({ rest }) => rest) ? "u32.MAX_VALUE" : written.length;
  const names = `(${written.map(({ name }) => name).join(", ")})`;
  const finish = (count: number): string => {
    const values = inputs
      .slice(0, count)
      .map((input, i) => (typeof input === "string" ? `__proviso.${input}()` : `__${i}`));
    return `__proviso.close(); return ${declaration.name.text}(${values.join(", ")});`;
  };
  return [
    [
      `export function __proviso_${entry}(__call: usize): bool { __proviso.open(__call, ${most}, ${quote(names)});`,
      origin,
    ],
    ...inputs.flatMap((input, i): Piece[] => {
      if (typeof input === "string") return [];
      const early = input.optional ? `if (!__proviso.hasMore()) { ${finish(i)} }` : "";
      return [[early + take(input, `__${i}`), input.node.type.range]];
    }),
    [`${finish(inputs.length)} }`, origin],
  ];
}

function take({ name, type, rest, node }: Argument, variable: string): string {
  const declared = typeText(node.type);
  const next = (as: string): string =>
    `__proviso.${type.kind === "param" ? "takeParam" : `take<${as}>`}(${quote(name)})`;
  if (!rest) return `const ${variable} = ${next(declared)};`;
  return `
    const ${variable} = instantiate<${declared}>();
    while (__proviso.hasMore()) ${variable}.push(${next(`valueof<${declared}>`)});`;
}

/** An array type's range may leave out the parentheses around its element, so it is printed from its tree. */
function typeText(node: compiler.TypeNode): string {
  return compiler.ASTBuilder.build(node);
}

/** What the guest library calls to compare, write and read a class. Only the methods that are used get compiled. */
function methods(info: ClassInfo): Piece[] {
  const { text: name, range } = info.declaration.name;
  if (info.declaration instanceof compiler.InterfaceDeclaration) {
    return [[`interface ${name} { __same(__other: usize): bool; }`, range]];
  }
  return [[`class ${name} {`, range], ...comparer(info), ...writer(info), ...reader(info), ["}", range]];
}

function comparer({ declaration, base, fields }: ClassInfo): Piece[] {
  const { text: name, range } = declaration.name;
  const parameters = declaration.typeParameters?.map((parameter) => parameter.name.text).join(", ");
  const inherited = {
    none: () => "true",
    own: () => "super.__same(__other)",
    standard: () => `__proviso.same<${typeText(declaration.extendsType as compiler.TypeNode)}>(this, __that)`,
  }[base]();
  const self = parameters ? `${name}<${parameters}>` : name;
  return [
    [`__same(__other: usize): bool { const __that = changetype<${self}>(__other); return ${inherited}`, range],
    ...fields.map(({ name: { text, range } }): Piece => [` && __proviso.same(this.${text}, __that.${text})`, range]),
    ["; }", range],
  ];
}

function writer({ declaration, base, root, fields }: ClassInfo): Piece[] {
  const { range } = declaration.name;
  if (root === "standard") return [];
  const inherited = base === "own" ? "super.__write(__parts);" : "";
  return [
    [`__write(__parts: __proviso.Encoded[]): __proviso.Encoded[] { ${inherited}`, range],
    ...fields.map(
      ({ name: { text, range } }): Piece => [`__proviso.writeField(__parts, ${quote(text)}, this.${text});`, range],
    ),
    ["return __parts; }", range],
  ];
}

/** Fills a blank record in the order of its fields, as a constructor would. */
function reader({ declaration, depth, fields, isReadable }: ClassInfo): Piece[] {
  const { text: name, range } = declaration.name;
  if (!isReadable) return [];
  return [
    [
      `${readerName(depth)}(__from: usize): void {
        ${depth > 0 ? `this.${readerName(depth - 1)}(__from);` : ""}
        const __fields = changetype<__proviso.Fields>(__from);`,
      range,
    ],
    ...fields.flatMap((field, i): Piece[] => {
      const [key, declared] = [quote(field.name.text), typeText(field.type as compiler.TypeNode)];
      // A store, since the field may be read-only.
      const write = `store<${declared}>(changetype<usize>(this), __${i}, offsetof<${name}>(${key}));`;
      const { initializer } = field;
      if (!initializer || !hasDecorator(field, "optional")) {
        return [[`const __${i} = __fields.require<${declared}>(${key}); ${write}`, field.name.range]];
      }
      return [
        [`let __${i}: ${declared}; if (__fields.has(${key})) __${i} = __fields.take<${declared}>();`, field.name.range],
        [`else __${i} = ${initializer.range}; ${write}`, initializer.range],
      ];
    }),
    ["}", range],
  ];
}
