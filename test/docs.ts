import { readFileSync } from "node:fs";

/** A page of the docs, by its path from the top of the repository. */
export const readPage = (path: string) => readFileSync(new URL(`../${path}`, import.meta.url), "utf8");

/** The code blocks of some text, all or of one language. `title` is the file that a block stands for. */
export function blocksOf(text: string, language?: string) {
  return Array.from(text.matchAll(/^```(\w+)(?: (?:title=)?"?([^"\n]+)"?)?\n(.*?)^```/gms))
    .filter((match) => language === undefined || match[1] === language)
    .map(([, , title, code]) => ({ title, code }));
}

/** The blocks that have a title, by title. */
export function filesOf(text: string): Record<string, string> {
  return Object.fromEntries(blocksOf(text).flatMap(({ title, code }) => (title ? [[title, code]] : [])));
}

/** Each `$ proviso …` line, with the output that is shown below it. */
export function commandsOf(text: string) {
  return Array.from(text.matchAll(/^\$ proviso ([^\n]*)\n(.*?)(?=^\$ |^```)/gms), ([, line, shown]) => ({
    line,
    args: Array.from(line.matchAll(/'([^']*)'|\S+/g), (word) => word[1] ?? word[0]),
    shown,
  }));
}
