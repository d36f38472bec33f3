import { blocksOf, readPage } from "../docs.js";

const GUIDE = readPage("docs/guides/validators.md");

/** The code blocks under a heading of the validators' guide, up to the next heading. */
export function blocksUnder(heading: string): string[] {
  const section = GUIDE.split(/^##+ /m).find((part) => part.startsWith(`${heading}\n`));
  if (section === undefined) throw new Error(`the guide has no section "${heading}"`);
  return blocksOf(section).map(({ code }) => code);
}
