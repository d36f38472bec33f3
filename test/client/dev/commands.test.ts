import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { expect, it, onTestFinished } from "vitest";
import { CLI, folder } from "../../cli/folder.js";
import { blocksOf, commandsOf, filesOf, readPage } from "../../docs.js";

const { path, write, proviso, json, node } = folder();
const DEFAULT_URL = "http://127.0.0.1:26657";

async function startDev(...args) {
  const child = spawn(process.execPath, [CLI, "dev", "--listen", "127.0.0.1:0", "--json", ...args], { cwd: path("") });
  onTestFinished(() => child.kill("SIGKILL"));
  const lines = createInterface(child.stdout);
  const log = [];
  lines.on("line", (line) => log.push(JSON.parse(line)));
  await once(lines, "line");
  const stop = async () => {
    child.kill("SIGTERM");
    return (await once(child, "close"))[0];
  };
  return { ...log[0], log, stop };
}

const steady = (text) =>
  text
    .replace(/[\da-f]{64}|[\da-f]{12}…/gi, "HEX")
    .replace(/[\d,]+ (?=gas|of 10,)/g, "N ")
    .replace(/\d{4}-\d\d-\d\dT[\d:.]+Z/g, "TIME")
    .trim();

it("prints what the client's page shows, and runs the guide's program", async () => {
  const page = readPage("docs/client.md");
  const { url, port, log, stop, developmentKeys } = await startDev("--keys", "keys");
  expect(developmentKeys[0]).toMatchObject({ name: "ann", wallet: "/coin/ann" });
  for (const [name, text] of Object.entries(filesOf(page))) write(name, text);
  const runs = commandsOf(page);
  expect(runs.length).toBeGreaterThan(4);
  for (const { line, args, shown } of runs) {
    const { stdout, stderr } = proviso(...args, ...(args[0] === "sign" ? [] : ["--node", url]));
    expect(steady(stdout + stderr), line).toBe(steady(shown));
  }
  expect(json("submit", "pay.json", "--node", url)).toMatchObject({ status: 0, data: { accepted: true, height: 2 } });
  expect(json("get", "/nobody", "--node", url)).toEqual({ status: 1, data: { address: "/nobody", exists: false } });
  write("theft.json", { proposals: { "/coin/ann": { state: 0 } } });
  const refused = proviso("simulate", "theft.json", "--explain", "--node", url);
  expect([refused.status, refused.stdout]).toEqual([
    1,
    expect.stringMatching(/^Rejected: guard-refused.*✗ sum_conserved/s),
  ]);

  const guide = readPage("docs/guides/applications.md");
  write("pay.mjs", filesOf(guide)["pay.mjs"].replace(DEFAULT_URL, url));
  expect(node("pay.mjs")).toBe(blocksOf(guide, "text")[0].code);

  // The page's transaction above has given Ben 5 already.
  write("pay.mjs", filesOf(readPage("README.md"))["send.mjs"].replace(DEFAULT_URL, url));
  expect(node("pay.mjs")).toBe("accepted 1000015\n");

  expect(json("dev", "--listen", String(port))).toMatchObject({
    status: 2,
    data: { error: expect.stringContaining("cannot listen") },
  });
  expect([await stop(), log[1].event, log.at(-1).event]).toEqual([0, "transaction", "stopped"]);
  expect(json("get", "/coin", "--node", url)).toMatchObject({ status: 3, data: { code: "unreachable" } });
});

it("starts from a state file, at its height and time", async () => {
  write("state.json", { chainId: "mine", height: 50, time: "2040-01-01T00:00:00Z", genesis: {}, accounts: {} });
  const { url, chainId, height, developmentKeys } = await startDev("--genesis", "state.json");
  expect([chainId, height, developmentKeys]).toEqual(["mine", 49, undefined]);
  expect(json("advance", "--node", url).data).toEqual({ height: 50, time: expect.stringMatching(/^2040-01-01T00:0/) });
});
