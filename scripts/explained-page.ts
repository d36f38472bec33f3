import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const CLI = fileURLToPath(new URL("../dist/bin/main.js", import.meta.url));

/** The page that the built command writes for a state and a file of transactions. */
export function explainedPage(state: string, transactions: string): string {
  const cwd = mkdtempSync(join(tmpdir(), "proviso-page-"));
  try {
    writeFileSync(join(cwd, "state.json"), state);
    writeFileSync(join(cwd, "transfer.json"), transactions);
    const args = [CLI, "validate", "state.json", "transfer.json", "--html", "page.html"];
    const { status, stderr } = spawnSync(process.execPath, args, { cwd, encoding: "utf8" });
    if (status !== 0 && status !== 1) throw new Error(stderr);
    return readFileSync(join(cwd, "page.html"), "utf8");
  } finally {
    rmSync(cwd, { recursive: true });
  }
}
