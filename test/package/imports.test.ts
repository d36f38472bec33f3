import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, normalize } from "node:path";
import { build } from "esbuild";
import { expect, test } from "vitest";

/** Each layer imports only those before it. The linter holds that there is no cycle. */
const LAYERS = ["runtime", "host", "client", "sdk", "cli"];

function importsUnder(folder: string) {
  const files = readdirSync(folder, { recursive: true, encoding: "utf8" }).map((name) => join(folder, name));
  return files
    .filter((file) => file.endsWith(".ts") && !file.includes("template"))
    .flatMap((file) =>
      [...readFileSync(file, "utf8").matchAll(/(?:^(?:import|export|\}).*? from |^import |\bimport\()"([^"]+)"/gm)].map(
        ([, name]) => ({ file, target: name.startsWith(".") ? normalize(join(dirname(file), name)) : name, name }),
      ),
    );
}

test.each(LAYERS)("%s imports only the layers below it", (layer) => {
  const allowed = LAYERS.slice(0, LAYERS.indexOf(layer) + 1);
  const relative = importsUnder(layer).filter(({ name }) => name.startsWith("."));
  expect(relative.length).toBeGreaterThan(10);
  expect(relative.filter(({ target }) => !allowed.includes(target.split("/")[0]))).toEqual([]);
});

test("predicates and the guest library import only each other", () => {
  const strays = (folder: string) => importsUnder(folder).filter(({ target }) => !target.startsWith(folder));
  expect(new Set(strays("predicates").map(({ target }) => target))).toEqual(new Set(["proviso/sdk"]));
  expect(strays("sdk/assembly")).toEqual([]);
});

async function packagesOf(entry: string, platform: "node" | "browser") {
  const stdin = { contents: `export * from "${entry}";`, resolveDir: "." };
  const { metafile } = await build({ stdin, platform, bundle: true, write: false, metafile: true, format: "esm" });
  const paths = Object.keys(metafile.inputs);
  return [...new Set(paths.flatMap((path) => /node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(path)?.[1] ?? []))].sort();
}

test("proviso loads no compiler, jco or database, and nothing of Node in a browser", async () => {
  expect(await packagesOf("proviso", "node")).toEqual([]);
  expect(await packagesOf("proviso", "browser")).toEqual(["@noble/curves", "@noble/hashes"]);
});
