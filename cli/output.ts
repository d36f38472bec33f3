import { type Json, type JsonObject, printJson } from "../client/json/print.js";
import { InputError } from "../client/text/diagnostic.js";
import { type Palette, palette } from "../client/text/palette.js";

/** What every command's options hold: main.ts adds `--json` to all of them. */
export interface OutputOptions {
  json?: boolean;
}

function hasColour(stream: NodeJS.WriteStream): boolean {
  return stream.isTTY === true && !process.env.NO_COLOR && process.env.TERM !== "dumb";
}

/** Prints a command's one result: `data` under `--json`, else the text. */
export function print(options: OutputOptions, data: Json, text: (paint: Palette) => string): void {
  const output = options.json ? printJson(data) : text(palette(hasColour(process.stdout)));
  if (output !== "") process.stdout.write(`${output}\n`);
}

/** The same, with warnings: under `--json` as the key `warnings`, else on standard error. */
export function printWarned(
  options: OutputOptions,
  warnings: readonly string[],
  data: JsonObject,
  text: (paint: Palette) => string,
): void {
  print(options, warnings.length > 0 ? { ...data, warnings } : data, text);
  if (!options.json) for (const warning of warnings) process.stderr.write(`warning: ${warning}\n`);
}

/** Under `--json` an error is the command's one result, so it goes to standard output. */
export function printError(options: OutputOptions, error: Error): void {
  if (options.json) {
    const diagnostics =
      error instanceof InputError
        ? error.diagnostics.map(({ message, file, line, column, help }) => ({ message, file, line, column, help }))
        : [];
    process.stdout.write(`${printJson({ error: diagnostics[0]?.message ?? error.message, diagnostics })}\n`);
    return;
  }
  const paint = palette(hasColour(process.stderr));
  const text = error instanceof InputError ? error.message : `error: Proviso failed: ${error.stack}`;
  const painted = text.replace(/^error:/gm, paint.red).replace(/(?<=^ +\| +)\^+$/gm, paint.red);
  process.stderr.write(`${painted}\n`);
}
