// scripts/check-browser.ts also runs these in Chromium, and bundles them with Vite.
import { expect, it } from "vitest";
import { BUNDLERS, limitOf, PROGRAMS } from "../../scripts/bundles.js";

it.each(Object.keys(PROGRAMS))("bundles for a browser: %s", async (name) => {
  const bundle = await BUNDLERS.esbuild(PROGRAMS[name]);
  expect(Buffer.byteLength(bundle)).toBeLessThan(limitOf(name));
  // The standard library's modules start so, in base64.
  if (!name.includes("Podlog")) expect(bundle.includes("AGFzbQ")).toBe(false);
});
