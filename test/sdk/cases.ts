// Builds many small cases as one module, since each build takes seconds.
import { setFlagsFromString } from "node:v8";
import { InputError } from "proviso/build";
import { compile } from "proviso/testing";

// Optimising Binaryen's own WebAssembly would take longer than a few builds do.
setFlagsFromString("--no-wasm-dynamic-tiering --no-wasm-tier-up");

const FILE = "test/fixtures/sdk/cases.ts";

/** A function's parameters, and its body. The last statement is an expression, whose text is the answer. */
export type Case = readonly [parameters: string, body: string, ...rest: unknown[]];

function sourceOf(prelude: string, cases: readonly Case[]) {
  const lines = cases.map(([parameters, body], i) => {
    const split = body.lastIndexOf("; ") + 1;
    return `export function case${i}(${parameters}): bool { ${body.slice(0, split)} log(\`\${${body.slice(split)} }\`); return true; }`;
  });
  return [prelude.replaceAll("\n", " "), ...lines].join("\n");
}

/** `answerOf` calls a case, and returns its answer or "failed". */
export async function buildCases(prelude: string, cases: readonly Case[], overflowChecks: boolean) {
  const module = await compile(FILE, { source: sourceOf(prelude, cases), overflowChecks, protocol: 2 });
  const answerOf = (wanted: Case, args) => {
    const { verdict, logs } = module.call(`case${cases.indexOf(wanted)}`, args);
    return verdict === "failed" ? verdict : logs?.[0];
  };
  return { module, answerOf };
}

/** For each case, its errors: the underlined text, the message and the help. */
export async function errorsOfCases(prelude: string, cases: readonly Case[], overflowChecks = false) {
  const source = sourceOf(prelude, cases);
  const error = await compile(FILE, { source, overflowChecks }).catch((thrown) => thrown);
  if (!(error instanceof InputError)) throw new Error(`expected errors, got ${error}`);
  return cases.map((_, i) =>
    error.diagnostics
      .filter(({ line }) => line === i + 2)
      .map(({ span, message, help }) => `[${source.slice(span?.start, span?.end)}] ${message} -- ${help}`),
  );
}
