import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";

function pagesUnder(folder: string): string[] {
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const path = join(folder, entry.name);
    if (entry.isDirectory()) return /^(\..*|node_modules|dist|target)$/.test(entry.name) ? [] : pagesUnder(path);
    return path.endsWith(".md") ? path : [];
  });
}

const prose = (page: string) => readFileSync(page, "utf8").replace(/^```.*?^```/gms, "");

/** As GitHub makes them from the headings. */
function anchorsOf(page: string) {
  const anchors = new Set<string>();
  for (const [, heading] of prose(page).matchAll(/^#+ (.*)/gm)) {
    const slug = heading
      .toLowerCase()
      .replace(/\]\(.*?\)|[^\p{L}\p{N} _-]/gu, "")
      .replaceAll(" ", "-");
    let anchor = slug;
    for (let n = 1; anchors.has(anchor); n++) anchor = `${slug}-${n}`;
    anchors.add(anchor);
  }
  return anchors;
}

function leadsSomewhere(page: string, link: string) {
  const [file, anchor] = link.split("#").map(decodeURIComponent);
  const target = file ? join(dirname(page), file) : page;
  return existsSync(target) && (anchor === undefined || (target.endsWith(".md") && anchorsOf(target).has(anchor)));
}

const links = pagesUnder(".").flatMap((page) => {
  const text = prose(page).replace(/(`+).*?\1/g, "");
  return Array.from(text.matchAll(/\]\((?![a-z]+:)([^\s)]+)/g), ([, link]) => ({ page, link }));
});

test("every relative link in the Markdown files leads to a file, and to a heading if it names one", () => {
  expect(links.length).toBeGreaterThan(100);
  expect(links.filter(({ page, link }) => !leadsSomewhere(page, link))).toEqual([]);
});

test("the pages in the packed package link only to what it holds", () => {
  const { files } = JSON.parse(readFileSync("package.json", "utf8"));
  const isPacked = (path: string) =>
    [...files, "README.md", "LICENSE"].some((entry) => `${path}/`.startsWith(`${entry}/`));
  const leavesPackage = ({ page, link }) =>
    isPacked(page) && !link.startsWith("#") && !isPacked(join(dirname(page), link.split("#")[0]));
  expect(links.filter(leavesPackage)).toEqual([]);
});

test("the README lists every page of the docs", () => {
  const tables = prose("README.md").split("## Docs")[1];
  expect(pagesUnder("docs").filter((page) => !tables.includes(`](${page})`))).toEqual([]);
});

test("a wrong file or heading is noticed", () => {
  const links = ["docs/cli.md#why-was-it-rejected", "docs/cli.md#why", "docs/command.md", "#setup"];
  expect(links.map((link) => leadsSomewhere("README.md", link))).toEqual([true, false, false, false]);
});
