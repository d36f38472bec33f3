import { once } from "node:events";
import { chmodSync, lstatSync, rmSync } from "node:fs";
import { connect, type Server } from "node:net";

/** The shorter of Linux's and macOS's limits. Node cuts a longer path short, and says nothing. */
const MAX_PATH_BYTES = 103;

export function checkSocketPath(path: string): void {
  // A path that starts with a zero byte is no file, and has no permissions to keep others out.
  if (typeof path === "string" && /^[^\0]+$/.test(path) && Buffer.byteLength(path) <= MAX_PATH_BYTES) return;
  throw new TypeError(`the path of a Unix socket must be 1 to ${MAX_PATH_BYTES} bytes of text`);
}

/** Listens for the user and the group alone, in place of any socket that a killed process left at the path. */
export async function listenAtPath(server: Server, path: string): Promise<void> {
  if (await isAbandoned(path)) rmSync(path);
  await once(server.listen({ path }), "listening");
  chmodSync(path, 0o660);
}

async function isAbandoned(path: string): Promise<boolean> {
  try {
    if (!lstatSync(path).isSocket()) return false;
    const probe = connect({ path });
    await once(probe, "connect");
    probe.destroy();
    return false;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "ECONNREFUSED";
  }
}
