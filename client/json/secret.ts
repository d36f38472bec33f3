import { InputError } from "../text/index.js";

/** True of what `formatKey` writes, even once it is damaged further down or given in place of another file. */
export function looksLikeKeyFile(text: string): boolean {
  return text.slice(0, 200).includes('"proviso/key/');
}

/** The same error without the excerpt, or any long quotation, that could show a seed. */
export function concealed(error: unknown): unknown {
  if (!(error instanceof InputError)) return error;
  const [{ message, file, line }] = error.diagnostics;
  const cause = message.replace(/"[^"]{16,}"/g, "this text");
  return new InputError({ message: line ? `line ${line}: ${cause}` : cause, file });
}
