// Bundles small programs for a browser, with esbuild and with Vite, and with no shims for Node.
import { fileURLToPath } from "node:url";
import { build as esbuild } from "esbuild";
import { type Rollup, build as vite } from "vite";

const ROOT = fileURLToPath(new URL("..", import.meta.url));

/** The most that a page may need to load in order to build and sign an intent. */
export function limitOf(program: string): number {
  return program.startsWith("build and sign") ? 100_000 : Number.POSITIVE_INFINITY;
}

/** Each leaves a result in `globalThis.result`. */
export const PROGRAMS = {
  "build and sign an intent": `
    import { encodeIntent, intent, keyPair, proposal, sign, std } from "proviso";
    const expects = std.losesAtMost(proposal("/coin/ann"), 5);
    const signed = sign(intent({ chainId: "dev", expiry: 9, authorizes: ["/coin/ann"], expects }), keyPair());
    globalThis.result = encodeIntent(signed).length > 100;`,
  "build and sign a payment, with a key or a passkey": `
    import { devKey, keySigner, passkeySigner, payment } from "proviso/client";
    const { intent } = payment({ chainId: "dev", expiry: 9, from: "/coin/ann", to: "/coin/ben", amount: 5 });
    globalThis.withPasskey = (passkey) => passkeySigner(passkey).sign(intent);
    keySigner(devKey("ann")).sign(intent).then(({ calldata }) => (globalThis.result = calldata.size === 1));`,
  "describe a payment, sign it with a passkey and submit it": `
    import { connect, describe, passkeySigner, payment } from "proviso/client";
    const { intent, proposals } = payment({ chainId: "dev", expiry: 9, from: "/coin/ann", to: "/coin/ben", amount: 5 });
    globalThis.pay = async (passkey) => (await connect()).submit({ intents: [await passkeySigner(passkey).sign(intent)], proposals });
    globalThis.result = describe(intent).text.includes("/coin/ann loses at most 5");`,
  "all of proviso/client": `
    import * as client from "proviso/client";
    globalThis.client = client;
    globalThis.result = client.devKey("ann").publicKey.length === 32;`,
  "compile Podlog": `
    import { compile } from "proviso/podlog";
    globalThis.result = JSON.stringify(compile("REQUEST(Lt(1, 2))").tree).includes("podlog_lt");`,
};

export const BUNDLERS = {
  async esbuild(contents: string): Promise<string> {
    const stdin = { contents, resolveDir: ROOT };
    const { outputFiles } = await esbuild({
      stdin,
      bundle: true,
      minify: true,
      format: "esm",
      platform: "browser",
      write: false,
    });
    return outputFiles[0].text;
  },

  /** Vite only warns of an import from Node, and puts an empty module in its place. */
  async vite(contents: string): Promise<string> {
    const input = `${ROOT}program.js`;
    const built = await vite({
      root: ROOT,
      configFile: false,
      logLevel: "silent",
      plugins: [
        {
          name: "program",
          enforce: "pre",
          resolveId(id) {
            if (id.startsWith("node:")) throw new Error(`the bundle needs ${id}`);
            return id === input ? id : undefined;
          },
          load: (id) => (id === input ? contents : undefined),
        },
      ],
      build: { write: false, rollupOptions: { input } },
    });
    return (built as Rollup.RollupOutput).output[0].code;
  },
};
