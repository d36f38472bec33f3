/** Node's flags for V8's optimiser alone. Without call counts, newer V8s would inline functions of any size. */
export const OPTIMISER_ONLY: string[] =
  Number.parseInt(process.versions.node, 10) > 22 ? ["--no-liftoff", "--no-wasm-inlining"] : ["--no-liftoff"];
