import { HOST, predicateModule } from "../wat.js";

/** Markup, a terminal escape, and a character that reverses the text after it. */
export const HOSTILE = `</td></title><script>document.title="owned"</script><img src=x onerror=alert(1)>&amp;\x1b[2J\u202e`;
/** The same, as it must appear to a reader. */
export const SHOWN = HOSTILE.replace("\x1b", "\\u001b").replace("\u202e", "\\u202e");

/** A module whose predicate `p` logs the hostile text, gives it as its reason, and is false. */
export function hostileModule(): Uint8Array {
  const text = Buffer.from(HOSTILE);
  const args = `(i32.const 0) (i32.const ${text.length})`;
  const fields = `(import ${HOST} "log" (func $log (param i32 i32)))
    (import ${HOST} "reason" (func $reason (param i32 i32)))
    (data (i32.const 0) "${text.toString("hex").replace(/../g, "\\$&")}")`;
  return predicateModule(`(call $log ${args}) (call $reason ${args}) (i32.const 0)`, { fields });
}
