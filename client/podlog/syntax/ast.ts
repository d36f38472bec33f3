import type { Value } from "../../../host/value/types.js";
import type { Span } from "../../text/index.js";

export interface Name extends Span {
  text: string;
}

/** `name`, `module::name` or `module::Record::field`. */
export interface Path extends Span {
  parts: Name[];
}

export type Expression = Span &
  (
    | { kind: "variable"; name: string; marked: boolean }
    | { kind: "anchored"; root: Expression; key: Expression; dotted: boolean }
    | { kind: "scalar"; value: Value }
    | { kind: "array" | "set"; items: Expression[] }
    | { kind: "dictionary"; entries: [key: Name, value: Expression][] }
    | { kind: "record"; type: Path; entries: [field: Name, value: Expression][] }
    /** `R::field`, `m::R::field` or `m::predicate`: only the names can tell which. */
    | { kind: "path"; path: Path }
    /** `::name` and `@native_predicate(name)` are built in; `@self_predicate(name)` is local. */
    | { kind: "predicate"; scope: "built-in" | "local" | "imported" | "any"; path: Path }
    | { kind: "quote"; path: Path }
    /** A value interpolated into a template. */
    | { kind: "hole"; index: number }
  );

export interface Statement extends Span {
  callee: Path;
  args: Expression[];
}

export interface Parameter {
  name: Name;
  type?: Path;
}

export interface Definition {
  kind: "definition";
  name: Name;
  publics: Parameter[];
  privates: Parameter[];
  connective: "AND" | "OR";
  body: Statement[];
}

export type Origin = Span & ({ kind: "hash" | "file"; text: string } | { kind: "hole"; index: number });

export type Item =
  | Definition
  | { kind: "request"; name: Name; body: Statement[] }
  | { kind: "record"; name: Name; fields: Name[] }
  | { kind: "const"; name: Name; value: Expression }
  | { kind: "module"; name: Name; origin: Origin }
  | { kind: "batch"; names: Name[]; origin: Origin }
  | { kind: "intro"; name: Name; parameters: Name[]; origin: Origin }
  /** An item with a syntax error. Its name is kept so that its uses raise no second error. */
  | { kind: "damaged"; name: Name };
