// The classes of a program, and the fields that each one adds to its base class.
import * as compiler from "assemblyscript";
import { hasDecorator, member } from "./assemblyscript.js";

/** A class, or an interface that extends no other. */
export interface ClassInfo {
  readonly declaration: compiler.ClassDeclaration;
  /** What it extends: nothing, a class like itself, or one of the language such as `Array`. */
  readonly base: "none" | "own" | "standard";
  /** The same for its first ancestor. */
  readonly root: "own" | "standard";
  /** The number of classes that it extends. */
  readonly depth: number;
  readonly fields: readonly compiler.FieldDeclaration[];
  /** It can be a record, or the base class of one. */
  readonly isReadable: boolean;
}

/** Each class of a line has its own name for the method that reads its fields, so that none overrides another. */
export function readerName(depth: number): string {
  return `__read${depth}`;
}

/** The classes that it extends, from the first ancestor down. */
export function basesOf(prototype: compiler.ClassPrototype): compiler.ClassPrototype[] {
  const bases: compiler.ClassPrototype[] = [];
  for (let at = prototype; at.extendsNode && at.basePrototype && !bases.includes(at.basePrototype); ) {
    at = at.basePrototype;
    bases.unshift(at);
  }
  return bases;
}

/** The fields that it declares and does not inherit. */
export function fieldsOf(prototype: compiler.ClassPrototype): compiler.FieldDeclaration[] {
  const declared = ({ declaration }: compiler.ClassPrototype): compiler.FieldDeclaration[] =>
    (declaration as compiler.ClassDeclaration).members.filter(
      (part): part is compiler.FieldDeclaration =>
        part instanceof compiler.FieldDeclaration && !part.is(member("CommonFlags", "Static")),
    );
  const inherited = basesOf(prototype).flatMap((base) => declared(base).map(({ name }) => name.text));
  return declared(prototype).filter(({ name }) => !inherited.includes(name.text));
}

/** `isOwn` tells the files that are no part of the language, and `isReadable` the classes that decoding can fill. */
export function classesOf(
  program: compiler.Program,
  isOwn: (source: compiler.Source) => boolean,
  isReadable: (prototype: compiler.ClassPrototype) => boolean,
): ClassInfo[] {
  const kindOf = ({ declaration }: compiler.ClassPrototype): "own" | "standard" =>
    isOwn(declaration.range.source) ? "own" : "standard";
  return [...program.elementsByDeclaration.values()].flatMap((element) => {
    if (!(element instanceof compiler.ClassPrototype) || kindOf(element) === "standard") return [];
    const declaration = element.declaration as compiler.ClassDeclaration;
    const isInterface = element instanceof compiler.InterfacePrototype;
    // An unmanaged object does not say which class it is, and stands for a place in memory.
    if (hasDecorator(declaration, "unmanaged") || element.is(member("CommonFlags", "Ambient"))) return [];
    if (isInterface && declaration.extendsType) return [];
    const bases = basesOf(element);
    return {
      declaration,
      base: bases.length > 0 ? kindOf(bases[bases.length - 1]) : "none",
      root: kindOf(bases[0] ?? element),
      depth: bases.length,
      fields: fieldsOf(element),
      isReadable: !isInterface && isReadable(element),
    };
  });
}
