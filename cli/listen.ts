import { getSystemErrorMap } from "node:util";
import { InvalidArgumentError } from "commander";
import { InputError } from "../client/text/diagnostic.js";

export interface Listen {
  readonly host: string;
  readonly port: number;
}

/** An option parser for `HOST:PORT`, or a port on loopback. */
export function listenAddress(text: string): Listen {
  const [, bracketed, name, port] = /^(?:tcp:\/\/)?(?:\[([\da-f:.]+)\]:|([\w.-]+):|:)?(\d{1,5})$/i.exec(text) ?? [];
  if (!(Number(port) <= 65535)) throw new InvalidArgumentError("Give a TCP address, such as 127.0.0.1:26658.");
  return { host: bracketed ?? name ?? "127.0.0.1", port: Number(port) };
}

/** An `InputError` for an address that cannot be listened on; any other error as it is. */
export function listenError(error: unknown, { host, port }: Listen): unknown {
  const { syscall, errno = 0 } = error as NodeJS.ErrnoException;
  if (syscall !== "listen" && syscall !== "getaddrinfo") return error;
  const message = `cannot listen on ${host}:${port}: ${getSystemErrorMap().get(errno)?.[1] ?? error}`;
  return new InputError({ message, help: "choose another address with --listen" });
}

export function isLoopback(host: string): boolean {
  return /^(127\.|::1$)/.test(host);
}
