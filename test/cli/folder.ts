import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll } from "vitest";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const CLI = join(ROOT, "dist/cli/main.js");

/** A scratch folder in which the built command runs, under a small heap. */
export function folder() {
  const root = mkdtempSync(join(tmpdir(), "proviso-cli-"));
  afterAll(() => rmSync(root, { recursive: true }));
  const path = (name: string) => join(root, name);
  const run = (args: string[], input?: string) => {
    const options = { cwd: root, input, encoding: "utf8", maxBuffer: 1 << 26 } as const;
    const { status, stdout, stderr } = spawnSync(process.execPath, ["--max-old-space-size=512", CLI, ...args], options);
    return { status, stdout, stderr };
  };
  return {
    path,
    run,
    proviso: (...args: string[]) => run(args),
    json(...args: string[]) {
      const { status, stdout } = run([...args, "--json"]);
      return { status, data: JSON.parse(stdout) };
    },
    read: (name: string) => readFileSync(path(name), "utf8"),
    bytes: (name: string) => new Uint8Array(readFileSync(path(name))),
    write(name: string, content: string | Uint8Array | object) {
      mkdirSync(dirname(path(name)), { recursive: true });
      const isData = typeof content === "string" || content instanceof Uint8Array;
      writeFileSync(path(name), isData ? content : JSON.stringify(content));
    },
  };
}
