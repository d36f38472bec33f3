// Test files share processes, since loading the package and the compiler anew for each would add a third to the run.
// So each file puts back whatever it may have changed.
import { setFlagsFromString } from "node:v8";
import { afterAll, vi } from "vitest";

vi.resetModules();

afterAll(() => {
  vi.restoreAllMocks();
  vi.unstubAllGlobals();
  vi.unstubAllEnvs();
  vi.useRealTimers();
  setFlagsFromString("--wasm-dynamic-tiering --wasm-tier-up");
});
