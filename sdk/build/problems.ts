import * as compiler from "assemblyscript";
import { type Diagnostic, InputError } from "../../client/text/diagnostic.js";
import { didYouMean } from "../../client/text/suggest.js";
import { GUEST, type Sources, shown } from "./sources.js";

/** Something wrong with the author's code. */
export class Problem {
  constructor(
    readonly message: string,
    readonly range: compiler.Range | null,
    readonly help?: string,
    /** It arose in a library, though `range` may be the author's call that led there. */
    readonly inLibrary = false,
  ) {}
}

/** The author's ranges that stand in for a place inside a library. */
export const BLAMED = new WeakSet<compiler.Range>();

/** What to do about those of AssemblyScript's errors that do not say. */
const HELP: [RegExp, string][] = [
  [/^Optional properties/, "write `@optional name: Type = default`"],
  [/^Not implemented: Closures/, "a nested function cannot use the variables around it: write a loop"],
  [/^Not implemented: Iterators/, "write `for (let i = 0; i < items.length; i++)`"],
  [/^Not implemented: Exceptions/, "nothing can be caught: `fail` and `throw` end the call"],
  [/^Not implemented: union types/, "take a Value, and look at its kind"],
  [
    /^Type '.*' cannot be nullable/,
    "a number is never null: give it a default, as in `@optional cap: u64 = 0`, or take a Value and check isNil",
  ],
  [
    /^Type '.* \| null' is not assignable to type '[^|]*'/,
    "keep it in a variable and test that, or add ! to fail on null",
  ],
  [
    /^Operator '\+' cannot be applied to types .*'string'|^Type '[uif]\d+' is not assignable to type 'string'/,
    "put a number in a template, as in `over $" + "{limit}`",
  ],
  [
    /^Operator '[<>]=?' cannot be applied to types '(Uint8Array)'/,
    'use compareBytes, from "proviso/sdk", and give it to sort',
  ],
  [
    /^Operator '[<>]=?' cannot be applied to types '([A-Z].*)' and '\1'/,
    "compare a field of each, and give sort a function that does",
  ],
  [
    /^Conversion from type 'f\d+' to '[ui]/,
    "stay with integers: multiply first and divide last. A cast, as in `<u64>x`, drops the fraction",
  ],
  [
    /^Conversion from type '[ui]\d+' to '[ui]/,
    "use the wider type, or checkedCast, which fails the call if the number does not fit",
  ],
  [
    /^(Conversion from type|Operator '.*' cannot be applied to types) '([ui]64' (to|and) 'f|f\d+' and '[ui]64)/,
    "a float cannot hold every such integer: stay with integers, as with min, max and mulDiv, or cast with `<f64>x`",
  ],
  [
    /^Type '[ui]256' is not assignable to type '[ui]\d+'/,
    "add .as<u64>() or the like, which fails the call if the number does not fit",
  ],
  [/^An identifier or keyword cannot immediately follow a numeric/, "write an integer of any size without a suffix"],
  [/^Operation '(min|max)' cannot be applied to type '[ui]256/, "write a.min(b) or a.max(b)"],
  [/^Type expected/, "every parameter, field and result needs a type, as in `function f(a: u64): bool`"],
  [/^Cannot find name '(any|unknown|object|JSON)'/, 'use Value, from "proviso/sdk"'],
  [/^Cannot find name '(bigint|BigInt)'/, 'use u64 or i64, or u256 or i256 from "proviso/sdk"'],
  [/^Cannot find name 'Buffer'/, "use Uint8Array"],
  [/^File 'proviso(\/.*)?\.ts' not found/, 'a predicate imports from "proviso/sdk"'],
  [/^File '.*\.[jt]s\.ts' not found/i, "leave the extension out of the import"],
  [
    /^File '[^.].*' not found/,
    'check the path. A package must be installed, and written in AssemblyScript; a file of your own is imported as "./name"',
  ],
];

/** Takes the errors that the compiler has reported so far, but for the first `kept` diagnostics. */
export function takeProblems(program: compiler.Program, kept = 0): Problem[] {
  const guest = program.filesByName.get("~lib/proviso/sdk/index");
  const helpFor = (message: string): string | undefined => {
    const name = /^Cannot find name '(\w+)'/.exec(message)?.[1];
    if (name && guest?.lookupExport(name)) return `add: import { ${name} } from "proviso/sdk";`;
    const imported = /^Module '(?:.*\/)?sdk' has no exported member '(\w+)'/.exec(message)?.[1];
    if (imported) return didYouMean(imported, guest?.exports?.keys() ?? []);
    const [, property, type] = /^Property '(\w+)' does not exist on type '(.*)'/.exec(message) ?? [];
    if (property) return didYouMean(property, membersOf(program.instancesByName.get(type)));
    return HELP.find(([pattern]) => pattern.test(plain(message)))?.[1];
  };
  return program.diagnostics
    .splice(kept)
    .filter((diagnostic) => compiler.isError(diagnostic) && !isLongLiteral(diagnostic))
    .map(
      ({ message, range }) => new Problem(plain(message), range, helpFor(message), range !== null && BLAMED.has(range)),
    );
}

/** The parser refuses a literal of over 64 bits, but the author's constants are read from their text. */
function isLongLiteral({ message, range }: compiler.DiagnosticMessage): boolean {
  return /^Literal '.*' does not fit into/.test(message) && range?.source.isLibrary === false;
}

function membersOf(type: compiler.Element | null | undefined): string[] {
  const members = [...(type?.members ?? [])];
  return members.filter(([, element]) => element.isPublic).map(([name]) => name);
}

/** Without the compiler's paths to library types, which the author never wrote. */
export function plain(message: string): string {
  if (message.startsWith("File ")) return message.replace("~lib/", "");
  return message
    .replace(/^User-defined: "?(.*?)"?$/s, "$1")
    .replaceAll("~lib/string/String", "string")
    .replaceAll(`${GUEST}encoded/Encoded`, "Value")
    .replace(/~lib\/(?:[\w-]+\/)+/g, "");
}

/** A package that needs a transform fails in ways that say nothing of the cause. Its errors give way to one that does. */
export function blameTransforms(
  problems: readonly Problem[],
  program: compiler.Program,
  sources: Sources,
): readonly Problem[] {
  const imports = program.sources
    .filter((source) => !source.isLibrary)
    .flatMap(({ statements }) => statements.filter((statement) => statement instanceof compiler.ImportStatement));
  const causes = [...sources.needTransforms].flatMap((name) => {
    const path = imports.map(({ path }) => path).find(({ value }) => `${value}/`.startsWith(`${name}/`));
    const help = "use a package that needs none. Params arrive decoded, so take a class or a Value in place of JSON";
    return path ? new Problem(`${name} needs a compiler transform, and transforms are not run`, path.range, help) : [];
  });
  const isInside = ({ range, inLibrary }: Problem): boolean => inLibrary || range?.source.isLibrary === true;
  return causes.length > 0 && problems.some(isInside)
    ? [...causes, ...problems.filter((each) => !isInside(each))]
    : problems;
}

/** One error that shows every problem under its own line, in the order of the files. */
export function inputError(problems: readonly Problem[], sources: Sources): InputError {
  const unique = new Map<string, Diagnostic>();
  for (const { message, range, help } of problems) {
    const path = range?.source.normalizedPath ?? sources.entry.path;
    const found = sources.files.get(path);
    const span = range ? { start: range.start, end: range.end } : undefined;
    const key = `${path}:${span?.start}`;
    const diagnostic = { message, file: found ? shown(found.file) : path, span, help, text: range?.source.text };
    if (!unique.has(key)) unique.set(key, diagnostic);
  }
  const files = [...new Set([...unique.values()].map(({ file }) => file))];
  return new InputError(
    [...unique.values()].sort(
      (a, b) => files.indexOf(a.file) - files.indexOf(b.file) || (a.span?.start ?? 0) - (b.span?.start ?? 0),
    ),
  );
}
