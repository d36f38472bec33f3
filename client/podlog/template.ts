import { checkOptions } from "../../host/options.js";
import type { Arg } from "../../host/param.js";
import type { Tree } from "../../host/tree.js";
import { build, COMPILE_OPTIONS, type CompileOptions, paramOf } from "./compile.js";
import { link } from "./link/link.js";
import { Source, withPlainLineEnds } from "./source.js";

export type Template = (strings: TemplateStringsArray, ...values: Arg[]) => Tree;

/** The templates that have warned, so that one in a loop warns once. */
const warned = new WeakSet<TemplateStringsArray>();

/**
 * Compiles a template: podlog`REQUEST(Lt(${account("/a")}, ${10}))`, or podlog({ depth: 3 })`…`. What is interpolated is
 * a value or a param, and is never read as text.
 *
 * @example
 * const guard = podlog`REQUEST(Sum(${account("/counter")}, 1, ${proposal("/counter")}))`;
 */
export function podlog(strings: TemplateStringsArray, ...values: Arg[]): Tree;
export function podlog(options: CompileOptions): Template;
export function podlog(first: TemplateStringsArray | CompileOptions, ...values: Arg[]): Tree | Template {
  if (typeof first !== "object" || first === null)
    throw new TypeError("podlog is a template tag; for a string, use compile");
  if (Array.isArray(first)) return fill(first as unknown as TemplateStringsArray, values, {});
  checkOptions("podlog", first, COMPILE_OPTIONS);
  return (strings, ...given) => fill(strings, given, first as CompileOptions);
}

function fill(strings: TemplateStringsArray, values: readonly Arg[], options: CompileOptions): Tree {
  if (strings?.raw?.length !== values.length + 1)
    throw new TypeError("podlog is a template tag; for a string, use compile");
  const [head, ...pieces] = strings.raw.map(withPlainLineEnds);
  const spans = new Map<number, number>();
  let text = head.replace(/^\ufeff+/, "");
  for (const [index, piece] of pieces.entries()) {
    const placeholder = `\${${index}}`;
    spans.set(text.length, text.length + placeholder.length);
    text += placeholder + piece;
  }
  const params = values.map((value, index) => paramOf(value, `interpolated value ${index}`));
  const { tree, warnings } = build(link(new Source(text, options.file), { params, spans }, options), options);
  if (!warned.has(strings)) for (const warning of warnings) console.warn(warning.text);
  warned.add(strings);
  return tree;
}
