import { spawn } from "node:child_process";
import { once } from "node:events";
import { connect } from "node:net";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { Request, Response } from "cosmjs-types/tendermint/abci/types";
import { FrameReader } from "../../dist/host/abci/frames.js";
import { ProtobufWriter } from "../../dist/host/abci/protobuf-writer.js";
import { at, chainId } from "./workload.js";

export const CLI = fileURLToPath(new URL("../../dist/bin/main.js", import.meta.url));

export const frame = (request) =>
  Request.encode(Request.fromPartial(request), new ProtobufWriter().fork()).ldelim().finish();

export function initChain({ maxGas = -1n, ...rest } = {}) {
  return {
    initChain: { chainId, initialHeight: 1n, consensusParams: { block: { maxBytes: 1_000_000n, maxGas } }, ...rest },
  };
}

export function finalize(height: number, txs: Uint8Array[] = []) {
  return {
    finalizeBlock: { txs, height: BigInt(height), time: { seconds: BigInt(at(height).time.getTime() / 1000) } },
  };
}

/** One ABCI connection to a port or a Unix socket of this machine. A response is undefined once the connection has ended. */
export async function dial(to: number | string) {
  const socket = connect(typeof to === "string" ? { path: to } : { host: "127.0.0.1", port: to, noDelay: true });
  await once(socket, "connect");
  socket.on("error", () => {});
  async function* read() {
    const reader = new FrameReader(2 ** 30);
    for await (const chunk of socket) for (const bytes of reader.read(chunk)) yield Response.decode(bytes);
  }
  const responses = read();
  const next = async () => (await responses.next().catch(() => undefined))?.value;
  const ask = (request) => {
    socket.write(frame(request));
    return next();
  };
  const block = async (height: number, txs: Uint8Array[] = []) => {
    const response = await ask(finalize(height, txs));
    return (await ask({ commit: {} }))?.commit && response.finalizeBlock;
  };
  return { socket, next, ask, block };
}

/** Runs `proviso node` on a free port. `port` is undefined if it ends before it listens. */
export function startNode(args: string[], launcher = [process.execPath], cli = CLI) {
  const [program, ...before] = launcher;
  const child = spawn(program, [...before, cli, "node", "--listen", "127.0.0.1:0", ...args]);
  const log = [];
  let errors = "";
  child.stderr.on("data", (text) => {
    errors += text;
  });
  const exit = once(child, "close").then(([code, signal]) => ({ code, signal, errors }));
  const port = new Promise<number | undefined>((resolve) => {
    createInterface(child.stdout).on("line", (line) => {
      log.push(JSON.parse(line));
      if (log.at(-1).event === "listening") resolve(log.at(-1).port);
    });
    exit.then(() => resolve(undefined));
  });
  return { child, log, port, exit };
}
