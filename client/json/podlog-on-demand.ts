import { createRequire } from "node:module";
import type { Tree } from "../../host/tree.js";
import type { Source } from "./source.js";
import type { Node } from "./syntax.js";

const require = createRequire(import.meta.url);

/** In Node the compiler loads when a file first holds Podlog, so that commands which meet none start sooner. */
export function readPodlog(source: Source, node: Node): Tree {
  return (require("./podlog.js") as typeof import("./podlog.js")).readPodlog(source, node);
}
