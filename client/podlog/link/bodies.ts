import type { Param } from "../../../host/param.js";
import { Float, readsAsInteger } from "../../../host/value/types.js";
import { didYouMean, quote } from "../../text/index.js";
import { ON_INTEGERS } from "../natives.js";
import type * as ast from "../syntax/ast.js";
import { Literals } from "./literals.js";
import { arityFault, type Fields, type Operand, type Predicate, type Statement, type Unresolved } from "./module.js";
import type { Names } from "./names.js";
import { OrderEvidence } from "./order.js";

/** The POD being built, in version 1. Here it is one more variable, which every definition sees. */
export const SELF = "SELF";

/** A definition's variables, each with its record type if it has one. A request has no scope: it declares nothing. */
export type Scope = ReadonlyMap<string, Fields | Unresolved | undefined> | undefined;

/** What the files of one program tell the compiler besides their own definitions. */
export class Mentions {
  /** Every predicate that a literal or a binding may stand for. */
  readonly predicates = new Set<Predicate>();
  self = false;
  /** Some statement calls a variable. */
  callsVariable = false;
}

/** Looks up the names in statements, and checks their arguments. */
export class Bodies {
  readonly literals: Literals;
  readonly evidence: OrderEvidence;

  constructor(
    private readonly names: Names,
    holes: readonly Param[],
    private readonly mentions: Mentions,
  ) {
    this.evidence = new OrderEvidence(names.module);
    this.literals = new Literals(names, holes, (predicate, path) => {
      mentions.predicates.add(predicate);
      if (predicate.kind === "native") this.evidence.native(predicate.native, undefined, path);
    });
  }

  statement(statement: ast.Statement, scope: Scope): Statement {
    const { module } = this.names;
    const callee = this.callee(statement, scope);
    const takesLists = callee.kind === "library" || callee.kind === "intro";
    const args = statement.args.map((argument) => this.operand(argument, scope, takesLists));
    if (callee.kind === "native" && callee.native.name === "NotContains" && isVersion1Triple(statement.args)) {
      const help = "version 1 asked for it by mistake; remove it";
      module.source.warn(statement.args[2], "NotContains ignores a third argument", help);
      args.pop();
    }
    this.mentions.callsVariable ||= callee.kind === "variable";
    const float = callee.kind === "native" && ON_INTEGERS.test(callee.native.target) && statement.args.find(isFloat);
    if (float) {
      const help =
        "scale it to a whole number, or compare with the library's lt, lt_eq, gt or gt_eq, which take floats";
      module.source.error(float, `${callee.native.name} does not take a float`, help);
    }
    const fault =
      callee.kind === "variable" || callee.kind === "unresolved" ? undefined : arityFault(callee, args.length);
    if (fault) module.source.error(statement, ...fault);
    else if (callee.kind === "native") this.evidence.native(callee.native, args, statement);
    return { callee, args, place: { source: module.source, span: statement }, module };
  }

  private callee({ callee: path }: ast.Statement, scope: Scope): Statement["callee"] {
    const { names } = this;
    const [{ text: name }] = path.parts;
    const isMarked = names.module.source.text[path.start] === "?";
    if (path.parts.length > 1 || !(isMarked || scope?.has(name))) return names.predicate(path);
    if (scope && !scope.has(name)) return this.undeclared(path.parts[0], scope);
    const rival = names.findPredicate(name)?.kind;
    if (isMarked || rival === undefined || rival === "library") return { kind: "variable", name };
    // A text that marks its variables means the predicate by a bare name.
    if (names.module.marksVariables) return names.predicate(path);
    return names.fail(path, `${quote(name)} is both a parameter and a predicate`, "rename the parameter");
  }

  private operand(expression: ast.Expression, scope: Scope, takesLists = false): Operand {
    if (expression.kind === "variable") return this.variable(expression, scope);
    if (expression.kind === "anchored") return this.anchored(expression, scope);
    if (expression.kind !== "array" || !takesLists || !this.varies(expression)) return this.literals.read(expression);
    return { kind: "list", items: expression.items.map((item) => this.operand(item, scope, true)) };
  }

  private varies(expression: ast.Expression): boolean {
    if (expression.kind === "array") return expression.items.some((item) => this.varies(item));
    if (expression.kind === "hole") return this.literals.read(expression).kind === "param";
    return expression.kind === "variable" || expression.kind === "anchored";
  }

  private variable(expression: ast.Expression & { kind: "variable" }, scope: Scope): Operand {
    const { name, start, end } = expression;
    if (name === SELF && !scope?.has(name)) this.mentions.self = true;
    else if (scope && !scope.has(name)) return this.undeclared({ text: name, start, end }, scope);
    else if (!scope && this.literals.declared.has(name) && !expression.marked) {
      // In a request it would become a witness, and the solver would choose the "constant".
      return this.names.fail(expression, `${quote(name)} is a constant`, `write @quote(${name})`);
    }
    return { kind: "variable", name };
  }

  private undeclared(name: ast.Name, scope: NonNullable<Scope>): Unresolved {
    const help = this.literals.declared.has(name.text)
      ? `write @quote(${name.text})`
      : (didYouMean(name.text, scope.keys()) ?? `add it to the parameters, perhaps after "private:"`);
    return this.names.fail(name, `undeclared variable ${quote(name.text)}`, help);
  }

  private anchored({ root, key, dotted }: ast.Expression & { kind: "anchored" }, scope: Scope): Operand {
    const base = this.operand(root, scope);
    const record = root.kind === "variable" ? scope?.get(root.name) : undefined;
    if (record === undefined) return { kind: "field", base, key: this.operand(key, scope) };
    if (!dotted || key.kind !== "scalar") {
      return this.names.fail(key, "a record's field is named after a dot", "write variable.field");
    }
    const index = this.names.field(record, { ...key, text: key.value as string });
    return typeof index === "number" ? { kind: "field", base, key: { kind: "value", value: index } } : index;
  }
}

function isFloat(argument: ast.Expression): boolean {
  const value = argument.kind === "scalar" ? argument.value : undefined;
  return value instanceof Float || (typeof value === "number" && !readsAsInteger(value));
}

function isVersion1Triple(args: readonly ast.Expression[]): boolean {
  const isOld = (root: ast.Expression): boolean => root.kind === "variable" && (root.marked || root.name === SELF);
  return args.length === 3 && args.every((argument) => argument.kind === "anchored" && isOld(argument.root));
}
