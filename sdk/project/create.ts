import { execSync } from "node:child_process";
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { basename, join, resolve } from "node:path";
import { InputError } from "../../client/text/diagnostic.js";
import { fileError } from "../../client/text/file.js";
import { packageFile } from "../build/package-file.js";

interface Package {
  version: string;
  files: string[];
  engines: Record<string, string>;
  devDependencies: Record<string, string>;
}

/** What may be in a folder that counts as empty. */
const IGNORED = [".git", ".DS_Store"];
const TOOLS = ["@types/node", "typescript", "vitest"];

/**
 * Makes a project from the template. `dependency` is where npm is to get Proviso. Without it, the project gets a copy
 * of this very package, so that it installs on any machine however this one was obtained.
 */
export function createProject(folder: string, dependency?: string): void {
  const own: Package = JSON.parse(readFileSync(packageFile("package.json"), "utf8"));
  try {
    if (existsSync(folder) && readdirSync(folder).some((name) => !IGNORED.includes(name))) {
      throw new InputError({ message: `${folder} is not empty`, help: "name a new or empty folder" });
    }
    const tarball = dependency === undefined ? pack(own) : undefined;
    const vendored = `vendor/proviso-${own.version}.tgz`;
    mkdirSync(folder, { recursive: true });
    cpSync(packageFile("sdk/template"), folder, { recursive: true });
    // npm leaves files named .gitignore out of a package.
    renameSync(join(folder, "gitignore"), join(folder, ".gitignore"));
    if (tarball) {
      mkdirSync(join(folder, "vendor"));
      writeFileSync(join(folder, vendored), tarball);
    }
    const project = {
      name: packageName(folder),
      private: true,
      type: "module",
      engines: own.engines,
      scripts: {
        build: "proviso build assembly/index.ts -o build/index.wasm",
        test: "vitest run",
        typecheck: "tsc && proviso check assembly",
      },
      proviso: { overflowChecks: true },
      dependencies: { proviso: dependency ?? `file:${vendored}` },
      devDependencies: Object.fromEntries(TOOLS.map((tool) => [tool, own.devDependencies[tool]])),
    };
    writeFileSync(join(folder, "package.json"), `${JSON.stringify(project, null, 2)}\n`);
  } catch (error) {
    throw fileError("create", folder, error);
  }
}

function packageName(folder: string): string {
  const words = basename(resolve(folder))
    .toLowerCase()
    .match(/[a-z\d]+/g);
  const name = words?.join("-").slice(0, 100);
  return name === undefined || name === "proviso" ? "predicates" : name;
}

/** Packs a copy without the scripts, since `prepare` needs sources and tools that an installed package lacks. */
function pack(own: Package): Uint8Array {
  const stage = mkdtempSync(join(tmpdir(), "proviso-"));
  try {
    for (const path of [...own.files, "LICENSE"]) {
      if (existsSync(packageFile(path))) cpSync(packageFile(path), join(stage, path), { recursive: true });
    }
    writeFileSync(join(stage, "package.json"), JSON.stringify({ ...own, scripts: undefined }, null, 2));
    try {
      execSync("npm pack --silent --dry-run=false --pack-destination .", { cwd: stage, stdio: "pipe" });
    } catch {
      const help = "install npm, or say where the project is to get Proviso with --proviso";
      throw new InputError({ message: "npm could not pack a copy of Proviso for the project", help });
    }
    return readFileSync(join(stage, `proviso-${own.version}.tgz`));
  } finally {
    rmSync(stage, { recursive: true, force: true });
  }
}
