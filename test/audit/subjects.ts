/*
 * The honest transactions of every example and of every recipe in the docs. Each program is run as it is, and whatever
 * a validator accepts meanwhile is kept, with its state and the keys that signed.
 */
import { execFileSync } from "node:child_process";
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { decodeTransaction, encodeTransaction, genesis, keyPair, MemoryState, Validator } from "proviso";
import { parseState, parseTransaction } from "proviso/json";
import { blocksOf, commandsOf, filesOf, readPage } from "../docs.js";
import { seeded } from "../runtime/generate.js";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));

/** Every Ed25519 key that has signed, by its public key in hex. */
export const KEYS = new Map();

/** Examples that validate no transaction, or that another subject stands for. */
const SKIPPED = ["graph"];

/** For each page, the files to run among those that it shows. page.mts joins its blocks that have no title, and script.mjs is its first that makes a genesis. */
const PAGES = {
  "README.md": ["pay.mjs"],
  "docs/builders.md": ["page.mts"],
  "docs/guides/solvers.md": ["page.mts"],
  "docs/guides/validators.md": ["script.mjs"],
  "docs/guides/embedding.md": ["script.mjs"],
  "docs/guides/authors.md": ["test/savings.test.ts"],
};

/** Stands in for the test runner: it runs each test, and whatever is expected to throw, and checks nothing. */
const RUNNER = `
export const test = (name, body) => body();
const ignoring = new Proxy(() => ignoring, { get: (_, name) => (name === "then" ? undefined : ignoring) });
export function expect(value) {
  try { if (typeof value === "function") value(); } catch {}
  return ignoring;
}`;
const SCAFFOLD = {
  "package.json": '{ "type": "module" }',
  "node_modules/vitest/package.json": '{ "type": "module", "main": "index.js" }',
  "node_modules/vitest/index.js": RUNNER,
};

function inScratchFolder(files, task) {
  const folder = mkdtempSync(join(tmpdir(), "proviso-audit-"));
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(ROOT, join(folder, "node_modules/proviso"), "junction");
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  const home = process.cwd();
  process.chdir(folder);
  return task(folder).finally(() => {
    process.chdir(home);
    rmSync(folder, { recursive: true });
  });
}

function programs() {
  const examples = readdirSync(join(ROOT, "examples"))
    .filter((name) => existsSync(join(ROOT, "examples", name, "main.ts")) && !SKIPPED.includes(name))
    .map((name) => [`examples/${name}`, () => import(`../../examples/${name}/main.js`)]);
  const running = (files, names) => () =>
    inScratchFolder({ ...SCAFFOLD, ...files }, async (folder) => {
      for (const name of names) await import(pathToFileURL(join(folder, name)).href);
    });
  const pages = Object.entries(PAGES).map(([page, names]) => {
    const text = readPage(page);
    const whole = blocksOf(text, "ts").flatMap(({ title, code }) => (title ? [] : code));
    const script = blocksOf(text, "js").find(({ code }) => code.includes("genesis({"));
    return [page, running({ ...filesOf(text), "page.mts": whole.join("\n"), "script.mjs": script?.code ?? "" }, names)];
  });
  const template = ["assembly/index.ts", "test/index.test.ts"].map((name) => [name, readPage(`sdk/template/${name}`)]);
  return [
    ...examples,
    ...pages,
    ["docs/files.md", () => runCommands(readPage("docs/files.md") + readPage("docs/cli.md"))],
    ["sdk/template", running(Object.fromEntries(template), ["test/index.test.ts"])],
    ["recipes", () => import("./recipes.js")],
  ];
}

/** Makes and signs the files that some text shows, and validates those that its commands validate. */
function runCommands(text) {
  return inScratchFolder(filesOf(text), async () => {
    const read = (parse, file) => parse(readFileSync(file), { file, readFile: readFileSync });
    for (const { args } of commandsOf(text)) {
      const [command, stateFile, transactionFile] = args;
      if (command === "keygen" || command === "sign")
        execFileSync(process.execPath, [join(ROOT, "dist/bin/main.js"), ...args]);
      if (command !== "validate") continue;
      const { state, chainId, height, time } = read(parseState, stateFile);
      new Validator({ chainId }).validate(read(parseTransaction, transactionFile), state, { height, time });
    }
  });
}

/** Replaces a method until the function that it gives is called. */
function replace(owner, name, wrap) {
  const original = owner[name];
  owner[name] = wrap(original);
  return () => {
    owner[name] = original;
  };
}

/** Of a state that cannot be listed, such as the one that a chain admits on: the library, and what a transaction reads. */
function partOf(state, { reads }) {
  const addresses = [...genesis({ protocol: 2 }).keys(), ...reads];
  return new MemoryState(addresses.flatMap((address) => (state.get(address) ? [[address, state.get(address)]] : [])));
}

async function watch(program) {
  const cases = [];
  const shapes = new Map();
  const seen = new Set();
  const keep = (validator, input, state, { height, time }) => {
    const transaction = decodeTransaction(input instanceof Uint8Array ? input : encodeTransaction(input));
    const identity = Buffer.from(encodeTransaction({ ...transaction, gasLimit: 0 })).toString("latin1");
    const shape = `${transaction.intents.length} ${transaction.proposals.map(({ change }) => change)}`;
    if (seen.size === seen.add(identity).size) return;
    // An order book has hundreds that are alike.
    shapes.set(shape, (shapes.get(shape) ?? 0) + 1);
    if (shapes.get(shape) > (state.size > 100 || [...state].length > 100 ? 1 : 4)) return;
    const title = transaction.proposals.map(({ address }) => address.replace(/(\w{4})\w{60}/, "$1")).join(" ");
    cases.push({
      title,
      transaction,
      state: new MemoryState(state),
      chainId: validator.chainId,
      block: { height, time },
    });
  };
  const watching = (original) =>
    function (transaction, state, block) {
      const result = original.call(this, transaction, state, block);
      const isOwn = (result.receipt ?? result).accepted && !/client.audit/.test(new Error().stack);
      if (isOwn)
        keep(
          this,
          transaction,
          Symbol.iterator in state ? state : partOf(state, this.accessSet(transaction, state)),
          block,
        );
      return result;
    };
  const random = seeded(20);
  const undo = [
    replace(Validator.prototype, "validate", watching),
    replace(Validator.prototype, "explain", watching),
    replace(console, "log", () => () => {}),
    // With the same keys and salts, a seeded audit tries the same transactions on every run.
    replace(
      crypto,
      "getRandomValues",
      () => (bytes) =>
        Object.assign(
          bytes,
          bytes.map(() => random(256)),
        ),
    ),
    replace(
      createRequire(import.meta.url)("sodium-native"),
      "crypto_sign_detached",
      (original) => (out, message, secret) => {
        KEYS.set(Buffer.from(secret.subarray(32)).toString("hex"), keyPair(Uint8Array.from(secret.subarray(0, 32))));
        original(out, message, secret);
      },
    ),
  ];
  try {
    await program();
  } finally {
    for (const each of undo) each();
  }
  return cases;
}

/** Yields each subject whose name holds one of the words, or every subject if there is none. */
export async function* subjects(words: string[]) {
  for (const [name, program] of programs()) {
    if (words.length > 0 && !words.some((word) => name.includes(word))) continue;
    const cases = await watch(program);
    if (cases.length === 0 || process.exitCode) throw new Error(`${name} failed, or had no transaction accepted`);
    yield { name, cases };
  }
}
