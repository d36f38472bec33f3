import { readFileSync } from "node:fs";

const GUIDE = readFileSync(new URL("../../docs/guides/validators.md", import.meta.url), "utf8");

/** The code blocks under a heading of the validators' guide, up to the next heading. */
export function blocksUnder(heading: string): string[] {
  const section = GUIDE.split(/^##+ /m).find((part) => part.startsWith(`${heading}\n`));
  if (section === undefined) throw new Error(`the guide has no section "${heading}"`);
  return Array.from(section.matchAll(/^```\w+\n(.*?)^```$/gms), ([, code]) => code);
}
