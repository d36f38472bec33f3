// Finds the predicates and the records of a program.

import * as compiler from "assemblyscript";
import type { Manifest, Parameter, Type } from "../../client/manifest/types.js";
import { isPredicateName } from "../../host/tree.js";
import { INTERFACE } from "../../runtime/admit.js";
import { NEWEST } from "../../runtime/protocol.js";
import { hasDecorator, member } from "./assemblyscript.js";
import { camelCase } from "./bindings.js";
import { type ClassInfo, classesOf } from "./classes.js";
import { Problem } from "./problems.js";
import type { Sources } from "./sources.js";
import { type Supplied, Types } from "./types.js";

export interface Argument extends Parameter {
  readonly node: compiler.ParameterNode;
}

export interface Predicate {
  readonly name: string;
  readonly declaration: compiler.FunctionDeclaration;
  /** One for each of the function's parameters. */
  readonly inputs: readonly (Argument | Supplied)[];
}

export interface Analysis {
  readonly predicates: readonly Predicate[];
  /** Every class, since `Value.as` or `includes` may be used on one that no parameter has. */
  readonly classes: readonly ClassInfo[];
  /** The enums that parameters have: each one's name in the manifest, by its name in the compiler. */
  readonly enums: ReadonlyMap<string, string>;
  /** Without the enums, whose numbers are known only once they are compiled. */
  readonly manifest: Omit<Manifest, "enums">;
  readonly problems: readonly Problem[];
}

export function analyse(program: compiler.Program, sources: Sources): Analysis {
  const types = new Types(program, sources);
  const problems: Problem[] = [];
  const predicates: Predicate[] = [];
  const entry = program.filesByName.get(sources.entry.path.replace(/\.ts$/, "")) as compiler.File;
  for (const [name, prototype] of functionsOf(entry)) {
    const before = problems.length;
    const predicate = describe(name, prototype, types, problems);
    const twin = predicates.find((other) => camelCase(other.name) === camelCase(name));
    if (twin)
      problems.push(new Problem(`${name} and ${twin.name} would have one binding`, prototype.identifierNode.range));
    if (problems.length === before) predicates.push(predicate);
  }
  for (const [name, element] of entry.exports ?? []) {
    if (element instanceof compiler.Global && element.initializerNode instanceof compiler.FunctionExpression) {
      const help = `write \`export function ${name}(...)\``;
      problems.push(
        new Problem(`${name} is a variable, so it cannot be a predicate`, element.identifierNode.range, help),
      );
    }
  }
  if (predicates.length + problems.length === 0) {
    problems.push(new Problem("the file has no predicate", null, "export a function that returns bool"));
  }
  const manifest = {
    version: INTERFACE,
    records: [...types.records.values()],
    predicates: predicates.map(({ name, declaration, inputs }) => ({
      name,
      parameters: inputs.filter((input) => typeof input !== "string").map(({ node: _, ...parameter }) => parameter),
      doc: docOf(declaration),
    })),
  };
  const enums = new Map([...types.enums].map(([{ internalName }, name]) => [internalName, name]));
  // A class that is no record may be any class: what is wrong with it is reported only if a value is read as one.
  const classes = classesOf(
    program,
    (source) => sources.isOwn(source),
    (prototype) => attempt([], () => types.fields(prototype)) !== undefined,
  );
  return { predicates, classes, enums, manifest, problems };
}

function attempt<T>(problems: Problem[], action: () => T): T | undefined {
  try {
    return action();
  } catch (problem) {
    if (!(problem instanceof Problem)) throw problem;
    problems.push(problem);
    return undefined;
  }
}

/** The functions that a file exports or marks with `@predicate`. */
function functionsOf(entry: compiler.File): Map<string, compiler.FunctionPrototype> {
  const functions = new Map<string, compiler.FunctionPrototype>();
  const files = new Set([entry]);
  for (const file of files) {
    for (const [name, element] of file.exports ?? []) {
      if (!(element instanceof compiler.FunctionPrototype) || functions.has(name)) continue;
      functions.set(name === "default" ? element.name : name, element);
    }
    for (const other of file.exportsStar ?? []) files.add(other);
  }
  const exported = new Set(functions.values());
  for (const [name, element] of entry.members ?? []) {
    if (!(element instanceof compiler.FunctionPrototype) || element.parent !== entry || exported.has(element)) continue;
    if (hasDecorator(element.declaration, "predicate")) functions.set(name, element);
  }
  return functions;
}

function describe(name: string, prototype: compiler.FunctionPrototype, types: Types, problems: Problem[]): Predicate {
  const declaration = prototype.declaration as compiler.FunctionDeclaration;
  const { parameters, returnType } = declaration.signature;
  const helper = "if it is no predicate, do not export it from this file";
  const inputs: (Argument | Supplied)[] = [];
  if (!isPredicateName(name) || name.startsWith("__")) {
    const help = "use 1 to 64 letters, digits and underscores, and do not start with two underscores";
    problems.push(new Problem(`${name} cannot be the name of a predicate`, declaration.name.range, help));
  }
  if (declaration.isGeneric) {
    problems.push(new Problem(`the predicate ${name} is generic`, declaration.name.range, helper));
    return { name, declaration, inputs };
  }
  if (prototype.program.resolver.resolveType(returnType, null, prototype)?.toString() !== "bool") {
    problems.push(new Problem(`the predicate ${name} must return bool`, returnType.range, helper));
  }
  for (const node of parameters) {
    const input = attempt(problems, () => inputOf(node, types.parameter(node.type, prototype), inputs));
    if (input) inputs.push(input);
  }
  return { name, declaration, inputs };
}

function inputOf(
  node: compiler.ParameterNode,
  type: Type | Supplied,
  earlier: Predicate["inputs"],
): Argument | Supplied {
  const name = node.name.text;
  const optional = node.parameterKind === member("ParameterKind", "Optional");
  const written = earlier.filter((input) => typeof input !== "string");
  const refuse = (message: string, help: string): never => {
    throw new Problem(message, node.name.range, help);
  };
  if (typeof type === "string") {
    return optional ? refuse(`the host always supplies ${name}`, "put it first, with no default") : type;
  }
  const last = written.at(-1);
  if (last?.rest) refuse(`${last.name} takes all the remaining params, so ${name} gets none`, `put ${name} before it`);
  const { params } = NEWEST.transactionLimits;
  if (written.length === params) refuse(`a call has at most ${params} params`, "gather some in a class or an array");
  if (type.kind === "list" && (type.of.kind === "param" || node.parameterKind === member("ParameterKind", "Rest"))) {
    return { name, type: type.of, optional: false, rest: true, node };
  }
  return { name, type, optional, rest: false, node };
}

/** The text of the doc comment that ends just before a declaration, its decorators and its `export`. */
function docOf({ range, decorators }: compiler.FunctionDeclaration): string {
  const start = Math.min(range.start, decorators?.[0]?.range.start ?? range.start);
  const before = range.source.text.slice(0, start).replace(/(export\s+)?(default\s+)?$/, "");
  const code = before.replace(/(^[ \t]*\/\/.*\n)+[ \t]*(?![\s\S])/m, "").trimEnd();
  const opening = code.lastIndexOf("/**");
  if (opening < 0 || code.indexOf("*/", opening + 3) !== code.length - 2) return "";
  const lines = code.slice(opening + 3, -2).split("\n");
  return lines
    .map((line) => line.replace(/^\s*\*? ?/, "").trimEnd())
    .join("\n")
    .trim();
}
