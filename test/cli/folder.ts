import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll, expect } from "vitest";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const CLI = join(ROOT, "dist/bin/main.js");

/** A scratch folder in which the built command runs, under a small heap, and scripts that import the package. */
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
    /** What a script prints. It must succeed. */
    node(...args: string[]) {
      if (!existsSync(path("node_modules/proviso"))) {
        mkdirSync(path("node_modules"), { recursive: true });
        symlinkSync(ROOT, path("node_modules/proviso"), "junction");
      }
      const { status, stdout, stderr } = spawnSync(process.execPath, args, { cwd: root, encoding: "utf8" });
      expect(status, stdout + stderr).toBe(0);
      return stdout;
    },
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
