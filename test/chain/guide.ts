import { blocksOf, readPage } from "../docs.js";

const GUIDES = readPage("docs/guides/validators.md") + readPage("docs/guides/embedding.md");

/** The code blocks under a heading of the guides for validators and embedders, up to the next heading. */
export function blocksUnder(heading: string): string[] {
  const section = GUIDES.split(/^#+ /m).find((part) => part.startsWith(`${heading}\n`));
  if (section === undefined) throw new Error(`the guide has no section "${heading}"`);
  return blocksOf(section).map(({ code }) => code);
}
