import { realpathSync, statSync } from "node:fs";
import { basename, dirname, join, relative, resolve } from "node:path";
import { decodeText } from "../../client/text/encoding.js";
import { readBytes } from "../../client/text/file.js";
import { packageFile } from "./package-file.js";

/** The compiler's name for the folder of the guest library. */
export const GUEST = "~lib/proviso/sdk/assembly/";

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
  private readonly folder: string;

  /** `text` stands in for the entry file's contents. */
  constructor(file: string, text?: string) {
    this.folder = dirname(resolve(file));
    this.entry = {
      path: basename(file),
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
      const candidates = this.candidates(path, importer);
      const file = candidates.find(isFile);
      this.absent.push(...(file === undefined ? candidates : candidates.slice(0, candidates.indexOf(file))));
      if (file === undefined) continue;
      const found = { path, file, text: decodeText(readBytes(file), shown(file)) };
      this.files.set(path, found);
      return found;
    }
    return undefined;
  }

  /** Whether the classes of a file may be records: it is the author's or a package's, and no part of the language. */
  isOwn({ normalizedPath }: { normalizedPath: string }): boolean {
    return this.files.has(normalizedPath) && !normalizedPath.startsWith(GUEST);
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

/** A file as a message names it: from the working folder, when it is inside. */
export function shown(file: string): string {
  const path = relative(process.cwd(), file);
  return path.startsWith("..") ? file : path;
}
