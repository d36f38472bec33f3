import { type Diagnostic, InputError, locate, renderDiagnostic, type Span } from "../text/index.js";
import { MAX_TEXT_LENGTH } from "./limits.js";

/** Something that is allowed, but may not mean what its author thinks. */
export interface Warning {
  message: string;
  file?: string;
  line?: number;
  column?: number;
  help?: string;
  /** With the source line and an underline, safe to print. */
  text: string;
}

/** A place in a text, kept so that later steps can point at it. */
export interface Place {
  source: Source;
  span: Span;
}

// A suggestion costs a pass over every name, so without a cap a text full of errors would take quadratic time.
const MAX_REPORTS = 20;

/** One text, and what has been found wrong with it. */
export class Source {
  readonly text: string;
  readonly warnings: Warning[] = [];
  private readonly errors: Diagnostic[] = [];
  private readonly warned = new Set<number>();

  constructor(
    text: string,
    readonly file?: string,
  ) {
    if (typeof text !== "string") throw new TypeError("a Podlog program is a string");
    if (text.length > MAX_TEXT_LENGTH) {
      const message = `the text has ${text.length} characters, and the limit is ${MAX_TEXT_LENGTH}`;
      throw new InputError({ message, file, help: "split it into modules" });
    }
    this.text = withPlainLineEnds(text.replace(/^\ufeff/, ""));
  }

  error(span: Span, message: string, help?: string): void {
    if (this.errors.some((error) => error.span?.start === span.start)) return;
    this.errors.push(this.diagnostic(span, message, help));
    if (this.errors.length === MAX_REPORTS) this.throwIfWrong();
  }

  warn(span: Span, message: string, help?: string): void {
    if (this.warned.size === MAX_REPORTS || this.warned.has(span.start)) return;
    this.warned.add(span.start);
    this.warnings.push(this.remark("warning", span, message, help));
  }

  remark(label: string, span: Span | undefined, message: string, help?: string): Warning {
    const diagnostic = { message, file: this.file, help };
    const text = renderDiagnostic({ ...diagnostic, span }, this.text).replace(/^error/, label);
    return { ...diagnostic, ...(span && locate(this.text, span.start)), text };
  }

  throwIfWrong(): void {
    if (this.errors.length === 0) return;
    const inOrder = this.errors.toSorted((a, b) => (a.span?.start ?? 0) - (b.span?.start ?? 0));
    throw new InputError(inOrder, this.text);
  }

  /** An error that ends the work at once. */
  refusal(span: Span, message: string, help?: string): InputError {
    return new InputError(this.diagnostic(span, message, help), this.text);
  }

  private diagnostic({ start, end }: Span, message: string, help?: string): Diagnostic {
    return { message, file: this.file, span: { start, end }, help };
  }
}

export function withPlainLineEnds(text: string): string {
  return text.replace(/\r\n?/g, "\n");
}

export function refuse({ source, span }: Place, message: string, help?: string): never {
  throw source.refusal(span, message, help);
}
