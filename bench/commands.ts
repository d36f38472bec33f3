import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { keyPair } from "proviso";
import { formatKey } from "proviso/json";
import { figure, interleaved, type Section } from "./section.js";

const CLI = fileURLToPath(new URL("../dist/bin/main.js", import.meta.url));
const BARE = "node -e 0";
const COMMANDS = [
  "--help",
  "call std uint_equal 7 7",
  "inspect std",
  "sign tx.json --key a.key",
  "validate state.json tx.json --explain",
];

const guard = { call: "require_ed25519_signature", params: [{ $publicKey: "a.key" }] };
const expects = { call: "loses_at_most", params: [{ $proposal: "/a/b" }, 1] };
const FILES = {
  "state.json": { genesis: true, accounts: { "/a": { predicates: true }, "/a/b": { state: 2, predicates: guard } } },
  "tx.json": {
    intents: [{ chainId: "bench", expiry: 9, authorizes: ["/a/b"], expects }],
    proposals: { "/a/b": { state: 1 } },
  },
};

/** The time from starting a command's process to its exit, with Node's own start beside it. */
export async function commands(): Promise<Section> {
  const cwd = mkdtempSync(join(tmpdir(), "proviso-bench-"));
  try {
    writeFileSync(join(cwd, "a.key"), formatKey(keyPair()));
    for (const [name, content] of Object.entries(FILES)) writeFileSync(join(cwd, name), JSON.stringify(content));
    const task = (args: string[]) => (): Buffer => execFileSync(process.execPath, args, { cwd });
    const tasks = COMMANDS.map((line) => [line, task([CLI, ...line.split(" ")])] as const);
    const times = await interleaved<string>(7, { [BARE]: task(["-e", "0"]), ...Object.fromEntries(tasks) });
    return {
      title: "Commands, from start to exit",
      rows: [["command", "ms"], ...Object.entries(times).map(([line, ms]) => [line, figure(ms)])],
      keys: { slowestCommandMilliseconds: Math.max(...COMMANDS.map((line) => times[line])) },
    };
  } finally {
    rmSync(cwd, { recursive: true });
  }
}
