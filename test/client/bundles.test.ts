// scripts/check-browser.ts has more programs, bundles them with Vite too, and runs them in Chromium.
import { expect, it } from "vitest";
import { BUNDLERS, limitOf, PROGRAMS } from "../../scripts/bundles.js";

const CHECKED = ["build and sign a payment, with a key or a passkey", "all of proviso/client", "compile Podlog"];

it.each(CHECKED)("bundles for a browser: %s", async (name) => {
  const bundle = await BUNDLERS.esbuild(PROGRAMS[name]);
  expect(Buffer.byteLength(bundle)).toBeLessThan(limitOf(name));
  // The standard library's modules start so, in base64.
  if (!name.includes("Podlog")) expect(bundle.includes("AGFzbQ")).toBe(false);
});
