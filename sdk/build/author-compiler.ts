import * as compiler from "assemblyscript";
import { member } from "./assemblyscript.js";
import { Problem } from "./problems.js";
import { GUEST } from "./sources.js";
import type { Origins } from "./transform.js";

type Expression = compiler.ExpressionRef;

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
 */
export class AuthorCompiler extends compiler.Compiler {
  readonly problems: Problem[] = [];
  /** The calls that are being compiled, outermost first. A function is compiled at its first call. */
  private readonly calls: compiler.Node[] = [];

  constructor(
    program: compiler.Program,
    private readonly origins: Origins,
    private readonly lines: boolean = true,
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

  override makeEq(...args: Parameters<compiler.Compiler["makeEq"]>): Expression {
    this.refuseIdentity(args[2], args[3]);
    return super.makeEq(...args);
  }

  override makeNe(...args: Parameters<compiler.Compiler["makeNe"]>): Expression {
    this.refuseIdentity(args[2], args[3]);
    return super.makeNe(...args);
  }

  /** A static object starts with its block's size, which only a collector reads. Zeros take no room in the module. */
  override addRuntimeMemorySegment(buffer: Uint8Array): ReturnType<compiler.Compiler["addRuntimeMemorySegment"]> {
    return super.addRuntimeMemorySegment(buffer.fill(0, 0, this.program.blockOverhead));
  }

  override emitDiagnostic(...args: Parameters<compiler.Compiler["emitDiagnostic"]>): void {
    args[2] &&= this.blame(args[2]);
    super.emitDiagnostic(...args);
  }

  /** Two decoded objects are never one, so `sender != banned` on bytes would let everyone through. */
  private refuseIdentity(type: compiler.Type, node: compiler.Node): void {
    const name = type.getClass()?.prototype.name;
    const { source } = node.range;
    if (!name || !(node instanceof compiler.BinaryExpression) || source.isLibrary || this.origins.has(source)) return;
    if ([node.left, node.right].some((side) => side instanceof compiler.NullExpression)) return;
    const help =
      name === "Uint8Array"
        ? 'use bytesEqual, from "proviso/sdk"'
        : "compare their parts, or take each as a Value; for identity, compare changetype<usize> of each";
    this.problems.push(
      new Problem(`this compares where two ${name}s are in memory, not what they hold`, node.range, help),
    );
  }

  /** Whether a failure names this place: it is in the author's own text. */
  private isMarked({ source }: compiler.Range): boolean {
    return this.lines && !source.isLibrary && !this.origins.has(source);
  }

  /** The author's text that is nearest to a range. */
  private blame(range: compiler.Range): compiler.Range {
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
    const { low } = this.ensureStaticStringPtr(source.normalizedPath) as unknown as { low: number };
    return this.module.global_set(`${GUEST}report/site`, this.module.i64(low, source.lineAt(start)));
  }
}
