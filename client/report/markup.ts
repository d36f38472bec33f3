/** Text that is markup already. Only `html` makes it, so nothing reaches the page unescaped. */
export class Markup {
  constructor(readonly text: string) {}
}
export type Part = string | Markup | false | undefined | readonly Part[];

export function html(literals: TemplateStringsArray, ...parts: Part[]): Markup {
  return new Markup(String.raw({ raw: literals }, ...parts.map(markupOf)));
}

function markupOf(part: Part): string {
  if (part instanceof Markup) return part.text;
  if (typeof part === "string") return part.replace(/[&<>"']/g, (c) => `&#${c.charCodeAt(0)};`);
  return part ? part.map(markupOf).join("") : "";
}
