import { writeBytes } from "./bytes.js";
import { memberOf } from "./format.js";
import { printLine } from "./print.js";
import { type Node, type ObjectNode, parseJson } from "./syntax.js";

/** The text with an entry in an intent's calldata. Comments, layout and line ends stay as they are. */
export function withEntry(text: string, find: (root: Node) => Node, name: string, bytes: Uint8Array): string {
  const signature = printLine(writeBytes(bytes));
  const entry = `${printLine(name)}: ${signature}`;
  const node = find(parseJson(text)) as ObjectNode;
  const calldata = memberOf(node, "calldata") as ObjectNode | undefined;
  if (calldata === undefined) return withMember(text, node, `"calldata": { ${entry} }`);
  const old = memberOf(calldata, name);
  return old ? text.slice(0, old.start) + signature + text.slice(old.end) : withMember(text, calldata, entry);
}

function withMember(text: string, object: ObjectNode, member: string): string {
  const [key, value] = object.value.slice(-2);
  if (!key) return `${text.slice(0, object.start + 1)} ${member} ${text.slice(object.start + 1)}`;
  const lead = text.slice(object.start, key.start);
  const indent = lead.slice(lead.trimEnd().length);
  const lineStart = /(?:\r\n|\r|\n)[ \t]*$/.exec(indent.slice(-200))?.[0];
  if (lineStart === undefined) return `${text.slice(0, value.end)}, ${member}${text.slice(value.end)}`;
  // What ends the last member's line, a comma or a comment, stays on that line.
  const [rest = "", comma = ""] =
    /^[ \t]*(,)[ \t]*(?:\/\/[^\r\n]*)?|^[ \t]*\/\/[^\r\n]*/.exec(text.slice(value.end)) ?? [];
  const [before, after] = [text.slice(0, value.end), text.slice(value.end + rest.length)];
  return `${before}${comma ? "" : ","}${rest}${lineStart}${member}${comma}${after}`;
}
