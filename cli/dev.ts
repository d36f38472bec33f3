import { existsSync, mkdirSync } from "node:fs";
import { join } from "node:path";
import { DEV_ADMIN, DEV_BALANCE, DEV_OWNERS, DEV_TOKEN } from "../client/dev/genesis.js";
import { type DevChain, type DevLogEntry, type DevOptions, startDev } from "../client/dev/index.js";
import { devKey } from "../client/dev/keys.js";
import { formatKey } from "../client/json/key.js";
import { table } from "../client/report/table.js";
import { grouped } from "../client/text/count.js";
import { fileError } from "../client/text/file.js";
import { InputError, printable, quote } from "../client/text/index.js";
import type { Palette } from "../client/text/palette.js";
import { StoreError } from "../host/store-error.js";
import { toTimestamp } from "../host/value/types.js";
import { toHex } from "../runtime/bytes.js";
import { readKeyFile, readStateFile } from "./documents.js";
import { Exit } from "./exit.js";
import { createSecretFile } from "./files.js";
import { isLoopback, type Listen, listenError } from "./listen.js";
import { type OutputOptions, print } from "./output.js";
import { onStopRequest } from "./stop-requests.js";

export interface DevCommandOptions extends OutputOptions {
  genesis?: string;
  listen: Listen;
  data?: string;
  allowOrigin?: string[];
  blockTime?: number;
  keys?: string;
}

const NAMES = [...DEV_OWNERS, DEV_ADMIN];
const MOST_REFUSALS_SHOWN = 100;

/** Runs until a signal or a fault. */
export async function runDev(options: DevCommandOptions): Promise<void> {
  const { listen, data, allowOrigin: allowOrigins, blockTime } = options;
  const say = (entry: object, text: (paint: Palette) => string): void => {
    if (options.json) process.stdout.write(`${JSON.stringify({ time: new Date(), ...entry })}\n`);
    else print(options, null, text);
  };
  const refusals = new Set<string>();
  const log = (entry: DevLogEntry): void => {
    if (entry.event === "refused" && (refusals.has(entry.reason) || refusals.size === MOST_REFUSALS_SHOWN)) return;
    if (entry.event === "refused") refusals.add(entry.reason);
    say(entry, (paint) => entryText(entry, paint));
  };
  const first = options.genesis === undefined ? undefined : readGenesis(options.genesis);
  if (options.keys !== undefined) writeKeys(options.keys);
  const chain = await startDev({ ...first, ...listen, data, allowOrigins, blockTime, log }).catch((error) => {
    throw startError(error, options);
  });

  const unlisten = onStopRequest(() => void chain.close().catch(() => {}));
  const { url, host, port, chainId, height } = chain;
  const developmentKeys = first ? undefined : NAMES.map(keyData);
  say({ event: "listening", url, host, port, chainId, height, developmentKeys }, (paint) =>
    banner(chain, options, paint),
  );
  if (!isLoopback(host)) {
    const reason = "whoever can reach this port can send transactions and move the chain's time";
    say({ event: "warning", reason }, (paint) => `${paint.yellow("warning:")} ${reason}`);
  }
  try {
    await chain.closed;
    say({ event: "stopped", height: chain.height }, () => `stopped at height ${grouped(chain.height)}`);
  } catch (fault) {
    if (!(fault instanceof StoreError)) throw fault;
    say({ event: "fault", reason: fault.message }, (paint) => `${paint.red("error:")} ${fault.message}`);
    process.exitCode = Exit.fault;
  } finally {
    unlisten();
  }
}

/** A state file's height is that of the block which its transactions are meant for, so the empty first block is below it. */
function readGenesis(file: string): DevOptions {
  const { state, chainId, height = 1, time } = readStateFile(file);
  if (!state.get("/")) {
    const help = 'add "genesis": true, which makes the root and the standard library';
    throw new InputError({ message: "this state has no root account", file, help });
  }
  const { seconds, nanoseconds } = toTimestamp(time ?? new Date());
  const firstTime = time && new Date(1000 * Number(seconds) + Math.ceil(nanoseconds / 1e6));
  return { genesis: state, chainId, firstHeight: Math.max(1, height - 1), firstTime };
}

/** A file of that name may hold a key of the user's own, so none is replaced. */
function writeKeys(folder: string): void {
  try {
    mkdirSync(folder, { recursive: true });
  } catch (error) {
    throw fileError("create", folder, error);
  }
  for (const name of NAMES) {
    const [file, key] = [join(folder, `${name}.key`), devKey(name)];
    if (!existsSync(file)) createSecretFile(file, formatKey(key));
    else if (toHex(readKeyFile(file).publicKey) !== toHex(key.publicKey)) {
      throw new InputError({ message: `${file} holds another key`, help: "choose another folder with --keys" });
    }
  }
}

function startError(error: unknown, { data, listen }: DevCommandOptions): unknown {
  if (error instanceof StoreError) {
    const help = error.code === "other-chain" ? "give the same --genesis as before, or another folder" : undefined;
    return new InputError({
      message: error.message,
      file: data && !error.message.includes(data) ? data : undefined,
      help,
    });
  }
  if (error instanceof TypeError || error instanceof RangeError) return new InputError({ message: error.message });
  const refused = listenError(error, listen);
  return refused === error && data !== undefined ? fileError("use", data, error) : refused;
}

function keyData(name: string): { name: string; wallet: string | undefined; publicKey: string; seed: string } {
  const { publicKey, seed } = devKey(name);
  return {
    name,
    wallet: name === DEV_ADMIN ? undefined : `${DEV_TOKEN}/${name}`,
    publicKey: toHex(publicKey),
    seed: toHex(seed),
  };
}

function banner(
  { url, chainId, height }: DevChain,
  { genesis, data, keys }: DevCommandOptions,
  paint: Palette,
): string {
  const kept = data === undefined ? "in memory" : `kept in ${printable(data)}`;
  const lines = [`${paint.bold("proviso dev")} · chain ${quote(chainId)} · height ${grouped(height)} · ${kept}`];
  if (genesis === undefined) {
    const rows = NAMES.map(keyData).map(({ name, wallet, publicKey }) => [
      name,
      wallet ?? `issues ${DEV_TOKEN}`,
      publicKey,
    ]);
    const [head, ...body] = table([["name", "wallet", "public key"], ...rows]).map((row) => `  ${row}`);
    const files = keys === undefined ? "--keys FOLDER writes their files" : `their files are in ${printable(keys)}`;
    lines.push(
      "",
      paint.yellow("Keys for development only. Everyone has them: never use them on another chain."),
      paint.dim(head),
      ...body,
    );
    lines.push(
      `Each wallet starts with ${grouped(DEV_BALANCE)}. devKey("ann") from proviso/client gives a key, and ${files}.`,
    );
  }
  return [...lines, "", `RPC and explorer: ${paint.bold(url)}`].join("\n");
}

function entryText(entry: DevLogEntry, paint: Palette): string {
  if (entry.event === "refused") return `${paint.yellow("refused:")} ${entry.reason}`;
  const { hash, code, gasUsed, message, height } = entry;
  const place = height === undefined ? "mempool" : `block ${grouped(height)}`;
  const verdict = code === "accepted" ? paint.green(code) : paint.red(`rejected (${code})`);
  return `${place}  ${hash.slice(0, 16)}…  ${verdict}  ${paint.dim(`${grouped(gasUsed)} gas`)}${message ? `\n  ${printable(message)}` : ""}`;
}
