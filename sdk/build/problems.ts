import * as compiler from "assemblyscript";
import { type Diagnostic, InputError } from "../../client/text/diagnostic.js";
import { didYouMean } from "../../client/text/suggest.js";
import { type Sources, shown } from "./sources.js";

/** Something wrong with the author's code. */
export class Problem {
  constructor(
    readonly message: string,
    readonly range: compiler.Range | null,
    readonly help?: string,
  ) {}
}

/** What to do about those of AssemblyScript's errors that do not say. */
const HELP: [RegExp, string][] = [
  [/^Optional properties/, "write `@optional name: Type = default`"],
  [/^Not implemented: Closures/, "a nested function cannot use the variables around it: write a loop"],
  [/^Not implemented: Iterators/, "write `for (let i = 0; i < items.length; i++)`"],
  [/^Not implemented: Exceptions/, "nothing can be caught: `fail` and `throw` end the call"],
  [/^Not implemented: union types/, "take a Value, and look at its kind"],
  [/^Type '.*' cannot be nullable/, "give it a default, or take a Value and check isNil"],
  [
    /^Type '(.*) \| null' is not assignable to type '\1'/,
    "keep it in a variable and test that, or add ! to fail on null",
  ],
  [/^Type expected/, "every parameter, field and result needs a type, as in `function f(a: u64): bool`"],
  [/^Cannot find name '(any|unknown|object|JSON)'/, 'use Value, from "proviso/sdk"'],
  [/^Cannot find name '(bigint|BigInt)'/, "use u64 or i64"],
  [/^Cannot find name 'Buffer'/, "use Uint8Array"],
  [/^File '~lib\/proviso(\/.*)?\.ts' not found/, 'a predicate imports from "proviso/sdk"'],
  [/^File '.*\.[jt]s\.ts' not found/, "leave the extension out of the import"],
];

/** Takes the errors that the compiler has reported so far. */
export function takeProblems(program: compiler.Program): Problem[] {
  const guest = program.filesByName.get("~lib/proviso/sdk/index");
  const helpFor = (message: string): string | undefined => {
    const name = /^Cannot find name '(\w+)'/.exec(message)?.[1];
    if (name && guest?.lookupExport(name)) return `add: import { ${name} } from "proviso/sdk";`;
    const imported = /^Module '(?:.*\/)?sdk' has no exported member '(\w+)'/.exec(message)?.[1];
    if (imported) return didYouMean(imported, guest?.exports?.keys() ?? []);
    const [, property, type] = /^Property '(\w+)' does not exist on type '(.*)'/.exec(message) ?? [];
    if (property) return didYouMean(property, membersOf(program.instancesByName.get(type)));
    return HELP.find(([pattern]) => pattern.test(message))?.[1];
  };
  return program.diagnostics
    .splice(0)
    .filter((diagnostic) => compiler.isError(diagnostic))
    .map(({ message, range }) => new Problem(plain(message), range, helpFor(message)));
}

function membersOf(type: compiler.Element | null | undefined): string[] {
  const members = [...(type?.members ?? [])];
  return members.filter(([, element]) => element.isPublic).map(([name]) => name);
}

/** Without the compiler's paths to library types, which the author never wrote. */
function plain(message: string): string {
  if (message.startsWith("File ")) return message.replace("~lib/", "");
  return message
    .replace(/^User-defined: "?(.*?)"?$/s, "$1")
    .replaceAll("~lib/string/String", "string")
    .replace(/~lib\/(?:[\w-]+\/)+/g, "");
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
