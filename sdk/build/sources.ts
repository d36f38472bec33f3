import { existsSync, realpathSync, statSync } from "node:fs";
import { basename, dirname, join, posix, relative, resolve } from "node:path";
import { decodeText } from "../../client/text/encoding.js";
import { readBytes } from "../../client/text/file.js";
import { packageFile } from "./package-file.js";

/** The compiler's name for the folder of the guest library. */
export const GUEST = "~lib/proviso/sdk/assembly/";

/** The extension of a source file, in any letter case. */
export const SOURCE = /\.ts$/i;
const EXTENSIONS = [".ts", ".TS", ".Ts", ".tS"];

export interface SourceFile {
  /** What the compiler calls it. It reaches the module, so it says nothing of where the project lies. */
  readonly path: string;
  /** Where it is on this machine. */
  readonly file: string;
  readonly text: string;
}

export function isFile(file: string): boolean {
  try {
    return statSync(file).isFile();
  } catch {
    return false;
  }
}

/** The files of one build, each read once. */
export class Sources {
  readonly entry: SourceFile;
  /** By the compiler's path. */
  readonly files = new Map<string, SourceFile>();
  /** Where an import was looked for in vain. A file that appears there would change the build. */
  readonly absent: string[] = [];
  /** The packages that come with a compiler transform. */
  readonly needTransforms = new Set<string>();
  private readonly folder: string;

  /** `text` stands in for the entry file's contents. */
  constructor(file: string, text?: string) {
    this.folder = dirname(resolve(file));
    this.entry = {
      path: basename(file).replace(SOURCE, ".ts"),
      file: resolve(file),
      text: decodeText(text === undefined ? readBytes(file) : new TextEncoder().encode(text), file),
    };
    this.files.set(this.entry.path, this.entry);
  }

  /** Finds an import. `name` has no extension, and starts with `~lib/` unless it is relative to the entry's folder. */
  find(name: string, importer: string | null): SourceFile | undefined {
    for (const path of [`${name}.ts`, `${name}/index.ts`]) {
      const known = this.files.get(path);
      if (known) return known;
      const places = this.candidates(path, importer);
      const file = this.first(
        places.flatMap((place) => EXTENSIONS.map((extension) => place.replace(SOURCE, extension))),
      );
      if (file === undefined) continue;
      const found = { path, file, text: decodeText(readBytes(file), shown(file)) };
      this.files.set(path, found);
      const [, home, owner] = /^(.*node_modules[\\/]((?:@[^\\/]+[\\/])?[^\\/]+))[\\/]/.exec(file) ?? [];
      if (path.startsWith("~lib/") && home && existsSync(join(home, "transform")))
        this.needTransforms.add(owner.replace("\\", "/"));
      return found;
    }
    return undefined;
  }

  /**
   * For `import ... from "pkg"`, where the package has no index.ts at its top: the text of one that passes on its main
   * file. That is the one which package.json names, or by custom assembly/index.ts.
   */
  indexOfPackage(name: string, importer: string | null): string | undefined {
    if (!/^~lib\/(@[^/]+\/)?[^/@]+$/.test(name) || name === "~lib/proviso") return undefined;
    const path = `${name}/package.json`;
    const file = this.first(this.candidates(path, importer));
    if (file === undefined) return undefined;
    const text = decodeText(readBytes(file), shown(file));
    this.files.set(path, { path, file, text });
    const main = [...mainFilesOf(text), "assembly/index"].find((each) => this.find(`${name}/${each}`, importer));
    return main && `export * from ${JSON.stringify(`./${main}`)};`;
  }

  /** Whether the classes of a file may be records: it is the author's or a package's, and no part of the language. */
  isOwn({ normalizedPath }: { normalizedPath: string }): boolean {
    return this.files.has(normalizedPath) && !normalizedPath.startsWith(GUEST);
  }

  private first(candidates: readonly string[]): string | undefined {
    const file = candidates.find(isFile);
    this.absent.push(...(file === undefined ? candidates : candidates.slice(0, candidates.indexOf(file))));
    return file;
  }

  private candidates(path: string, importer: string | null): string[] {
    if (!path.startsWith("~lib/")) return [join(this.folder, path)];
    // The guest library must be the one that this compiler generates calls to, whatever else is installed.
    if (path.startsWith("~lib/proviso/")) return [packageFile(path.slice("~lib/proviso/".length))];
    // pnpm keeps a package's dependencies beside its real folder, not beside the link to it.
    const from = importer?.startsWith("~lib/") ? this.files.get(`${importer}.ts`)?.file : undefined;
    const candidates: string[] = [];
    for (let folder = from ? dirname(realpathSync(from)) : this.folder; ; folder = dirname(folder)) {
      candidates.push(join(folder, "node_modules", path.slice("~lib/".length)));
      if (folder === dirname(folder)) return candidates;
    }
  }
}

function mainFilesOf(packageJson: string): string[] {
  try {
    const { ascMain, main, types } = JSON.parse(packageJson);
    return [ascMain, main, types]
      .filter((file) => typeof file === "string" && /(?<!\.d)\.ts$/i.test(file))
      .map((file) => posix.normalize(file).replace(SOURCE, ""));
  } catch {
    return [];
  }
}

/** A file as a message names it: from the working folder, when it is inside. */
export function shown(file: string): string {
  const path = relative(process.cwd(), file);
  return path.startsWith("..") ? file : path;
}
