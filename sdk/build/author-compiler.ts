import * as compiler from "assemblyscript";
import { addressOf, member } from "./assemblyscript.js";
import type { BuildOptions } from "./options.js";
import { BLAMED, Problem } from "./problems.js";
import { GUEST, type Sources } from "./sources.js";
import type { Origins } from "./transform.js";

export type Expression = compiler.ExpressionRef;

/** A private method of the compiler, whose version is pinned. */
interface Internals {
  adjustArgumentsForRestParams(args: unknown[], signature: compiler.Signature, node: compiler.Node): unknown[];
}

/** Library functions that ask the machine for something, by internal name. */
const UNAVAILABLE: [RegExp, string, string][] = [
  [
    /^~lib\/(date\/Date\.now|performance\/|process\/process\.(hr)?time|bindings\/dom\/(Date|performance))/,
    "validators' clocks differ",
    "take a Timestamp parameter and pass time() for it, or a u64 and pass height()",
  ],
  [
    /^~lib\/(math\/NativeMathf?\.random|builtins\/seed|crypto\/|bindings\/dom\/(Math\.random|crypto))/,
    "validators would draw different numbers",
    "take the randomness as a parameter, or derive it from one with sha256",
  ],
  [/^~lib\/(console\/|builtins\/trace|bindings\/dom\/console)/, "it has no console", 'use log, from "proviso/sdk"'],
];

/** In a chain of calls over several lines, each is on the line of its name. */
function calleeName(node: compiler.Node): compiler.Range {
  const callee = node instanceof compiler.CallExpression ? node.expression : node;
  return callee instanceof compiler.PropertyAccessExpression ? callee.property.range : callee.range;
}

/**
 * AssemblyScript's compiler, made to speak of the author's lines. An error inside a library is reported at the author's
 * call that led there. Each such call also stores its place in the guest's `site`, for failures at run time.
 *
 * Each of these extends the one before, and gives one part of the language the meaning that docs/typescript.md describes:
 * `ConstantCompiler`, `ConversionCompiler`, `IntegerCompiler`, `OperatorCompiler`, `AssignmentCompiler`, `CallCompiler`,
 * `ObjectCompiler` and `ReflectionCompiler`. They leave the code of libraries to the language's own rules.
 */
export class AuthorCompiler extends compiler.Compiler {
  readonly problems: Problem[] = [];
  /** The calls that are being compiled, outermost first. A function is compiled at its first call. */
  private readonly calls: compiler.Node[] = [];

  constructor(
    program: compiler.Program,
    protected readonly origins: Origins,
    protected readonly sources: Sources,
    protected readonly settings: BuildOptions,
  ) {
    super(program);
    // Generated code passes a rest parameter as the array that it is, since the language has no spread.
    const internals = this as unknown as Internals;
    const gather = internals.adjustArgumentsForRestParams.bind(this);
    internals.adjustArgumentsForRestParams = (args, signature, node) =>
      origins.has(node.range.source) && args.length === signature.parameterTypes.length
        ? args
        : gather(args, signature, node);
  }

  /** Undefined if the compiler broke down, which some code that it cannot handle makes it do. */
  tryCompile(): compiler.Module | undefined {
    try {
      return this.compile();
    } catch (error) {
      const { range } = this.currentFlow.sourceFunction.declaration.name;
      const place = this.blame(range);
      const help = "mend any other errors first, then write this more simply";
      this.problems.push(
        new Problem(`AssemblyScript broke down: ${error}`, place.source.isLibrary ? null : place, help),
      );
      return undefined;
    }
  }

  override compileCallDirect(...args: Parameters<compiler.Compiler["compileCallDirect"]>): Expression {
    return this.calling(args[0], args[2], () => super.compileCallDirect(...args));
  }

  override makeCallDirect(
    callee: compiler.Function,
    operands: Expression[] | null,
    node: compiler.Node,
    dropped?: boolean,
  ): Expression {
    return this.calling(callee, node, () => {
      const call = (marked: Expression[] | null): Expression => super.makeCallDirect(callee, marked, node, dropped);
      return callee.hasDecorator(member("DecoratorFlags", "Inline"))
        ? call(operands)
        : this.mark(callee, operands, call);
    });
  }

  override makeCallInline(
    callee: compiler.Function,
    operands: Expression[] | null,
    self?: Expression,
    dropped?: boolean,
  ): Expression {
    return this.mark(callee, self ? [self, ...(operands ?? [])] : operands, (marked) =>
      self && marked
        ? super.makeCallInline(callee, marked.slice(1), marked[0], dropped)
        : super.makeCallInline(callee, marked, self, dropped),
    );
  }

  /** The stock one passes a file and a line, which for a library would say nothing to the author and fill the module. */
  override makeStaticAbort(message: Expression, { range }: compiler.Node): Expression {
    const { module } = this;
    const abort = this.program.abortInstance as compiler.Function;
    const type = this.currentType;
    this.compileFunction(abort);
    const marked = this.isMarked(range) ? this.thenSite(message, this.program.stringInstance.type, range) : message;
    this.currentType = type;
    return module.block(null, [module.call(abort.internalName, [marked], compiler.TypeRef.None), module.unreachable()]);
  }

  /** A static object starts with its block's size, which only a collector reads. Zeros take no room in the module. */
  override addRuntimeMemorySegment(buffer: Uint8Array): ReturnType<compiler.Compiler["addRuntimeMemorySegment"]> {
    return super.addRuntimeMemorySegment(buffer.fill(0, 0, this.program.blockOverhead));
  }

  override emitDiagnostic(...args: Parameters<compiler.Compiler["emitDiagnostic"]>): void {
    const range = args[2];
    args[2] &&= this.blame(args[2]);
    if (args[2] && range?.source.isLibrary) BLAMED.add(args[2]);
    super.emitDiagnostic(...args);
  }

  protected refuse(message: string, { range }: { range: compiler.Range }, help?: string): void {
    this.problems.push(new Problem(message, this.blame(range), help));
  }

  /** Calls a function of the guest library, such as `equality/same`. */
  protected callGuest(
    name: string,
    types: readonly compiler.Type[],
    operands: readonly Expression[],
    node: compiler.Node,
  ): Expression {
    return this.makeCallDirect(this.guestFunction(name, types), [...operands], node);
  }

  /** The same, with the function's body in place of the call. */
  protected inlineGuest(
    name: string,
    types: readonly compiler.Type[],
    operands: readonly Expression[],
    node: compiler.Node,
  ): Expression {
    const callee = this.guestFunction(name, types);
    return this.calling(callee, node, () => this.makeCallInline(callee, [...operands]));
  }

  /** The type of a class of the guest library, such as `wide/u256`. */
  protected guestType(name: string): compiler.Type {
    const prototype = this.program.elementsByName.get(GUEST + name) as compiler.ClassPrototype;
    return (this.resolver.resolveClass(prototype, null) as compiler.Class).type;
  }

  private guestFunction(name: string, types: readonly compiler.Type[]): compiler.Function {
    const prototype = this.program.elementsByName.get(GUEST + name) as compiler.FunctionPrototype;
    return this.resolver.resolveFunction(prototype, [...types]) as compiler.Function;
  }

  /** Whether a failure names this place: it is in the author's own text. */
  private isMarked({ source }: compiler.Range): boolean {
    return this.settings.lines !== false && !source.isLibrary && !this.origins.has(source);
  }

  /** The author's text that is nearest to a range. */
  protected blame(range: compiler.Range): compiler.Range {
    const nearest =
      [...this.calls.map((call) => call.range), range].findLast(({ source }) => !source.isLibrary) ?? range;
    return this.origins.get(nearest.source)?.(nearest.start) ?? nearest;
  }

  private calling(callee: compiler.Function, node: compiler.Node, compile: () => Expression): Expression {
    const [, why, help] = UNAVAILABLE.find(([pattern]) => pattern.test(callee.internalName)) ?? [];
    const isImport = callee.is(member("CommonFlags", "Ambient")) && !callee.internalName.startsWith(GUEST);
    if (why || isImport) {
      const name = callee.internalName.replace(/^.*\/(Native)?/, "");
      const message = `a predicate cannot call ${name}: ${why ?? "it needs a function from outside the module"}`;
      this.problems.push(new Problem(message, this.blame(node.range), help ?? "pass what it needs as a parameter"));
    }
    this.calls.push(node);
    const expression = compile();
    this.calls.pop();
    return expression;
  }

  /** Makes a call. One from the author's code into a library sets `site` first, but after its operands' own calls. */
  private mark(
    callee: compiler.Function,
    operands: Expression[] | null,
    call: (operands: Expression[] | null) => Expression,
  ): Expression {
    const node = this.calls.at(-1);
    const range = node && calleeName(node);
    // In a global's initial value, the store would keep a constant from being folded.
    const atStart = this.currentFlow.targetFunction.internalName.match(/^(~start|start:)/);
    if (!range || atStart || !this.isMarked(range) || !callee.declaration.range.source.isLibrary) return call(operands);
    const { thisType, parameterTypes } = callee.signature;
    if (operands?.length) {
      const type = [...(thisType ? [thisType] : []), ...parameterTypes][operands.length - 1];
      return call(operands.with(-1, this.thenSite(operands[operands.length - 1], type, range)));
    }
    const site = this.setSite(range);
    const expression = call(operands);
    return this.module.block(null, [site, expression], this.currentType.toRef());
  }

  private thenSite(value: Expression, type: compiler.Type, range: compiler.Range): Expression {
    const { module } = this;
    const { index } = this.currentFlow.getTempLocal(type);
    const steps = [module.local_set(index, value, false), this.setSite(range), module.local_get(index, type.toRef())];
    return module.block(null, steps, type.toRef());
  }

  private setSite({ source, start }: compiler.Range): Expression {
    const file = addressOf(this.ensureStaticStringPtr(source.normalizedPath));
    return this.module.global_set(`${GUEST}report/site`, this.module.i64(file, source.lineAt(start)));
  }
}
