import { createRequire } from "node:module";
import { dirname, join } from "node:path";

const ROOT = dirname(createRequire(import.meta.url).resolve("proviso/package.json"));

/** The path of something that ships in this package, wherever a package manager has put it. */
export function packageFile(path: string): string {
  return join(ROOT, path);
}
