import { existsSync, readdirSync, statSync } from "node:fs";
import { dirname, isAbsolute, join, normalize } from "node:path";
import { sha256 } from "#platform";
import { toHex } from "../../runtime/bytes.js";
import { readBytes } from "../text/file.js";
import { decodeText, InputError } from "../text/index.js";
import { MAX_FILE_BYTES } from "./limits.js";
import { checkHash, contentHash, isHash } from "./link/identity.js";
import type { Resolved, Resolver } from "./link/loader.js";
import { Source } from "./source.js";
import { lex } from "./syntax/lexer.js";

export interface FileResolverOptions {
  /** The file that each foreign hash stands for. */
  readonly hashes?: Readonly<Record<string, string>>;
}

const MAX_NEIGHBOURS = 1000;

/**
 * Reads a path from the importing file's folder, and looks for a hash among the modules in that folder.
 *
 * @example
 * compile(readFileSync("club.podlog", "utf8"), { file: "club.podlog", resolve: fileResolver() });
 */
export function fileResolver({ hashes = {} }: FileResolverOptions = {}): Resolver {
  const foreign = new Map(Object.entries(hashes).map(([hash, file]) => [checkHash(hash), file]));
  const folders = new Map<string, Map<string, string>>();
  return (specifier, importer) => {
    const folder = dirname(importer ?? ".");
    if (!isHash(specifier)) {
      const path = specifier.replaceAll("\\", "/");
      if (path.includes("\0")) return undefined;
      return read(isAbsolute(path) ? path : join(folder, path));
    }
    const mapped = foreign.get(specifier);
    if (mapped !== undefined) return { ...read(mapped), foreign: true };
    if (!folders.has(folder)) folders.set(folder, hashesIn(folder));
    const file = folders.get(folder)?.get(specifier);
    return file === undefined ? undefined : read(file);
  };
}

function read(path: string): Resolved & { content: Uint8Array } {
  const file = normalize(path);
  // A pipe or a terminal that a stranger's text names would keep the reader waiting for ever.
  if (existsSync(file) && !statSync(file).isFile()) throw new InputError({ message: `${file} is not a regular file` });
  return { file, content: readBytes(file === "-" ? "./-" : file, MAX_FILE_BYTES) };
}

function hashesIn(folder: string): Map<string, string> {
  const files = new Map<string, string>();
  for (const name of modulesIn(folder)) {
    try {
      const { content, file = name } = read(join(folder, name));
      const isWasm = name.endsWith(".wasm");
      files.set(
        isWasm ? `0x${toHex(sha256(content))}` : contentHash(lex(new Source(decodeText(content, file)), new Map())),
        file,
      );
    } catch (error) {
      // A neighbour that cannot be read is not the module that was asked for.
      if (!(error instanceof InputError)) throw error;
    }
  }
  return files;
}

function modulesIn(folder: string): string[] {
  try {
    const names = readdirSync(folder).filter((name) => /\.(podlog|podlang|wasm)$/.test(name));
    return names.sort().slice(0, MAX_NEIGHBOURS);
  } catch {
    return [];
  }
}
