/* CometBFT's JSON-RPC over HTTP. Its errors have one code and differ only in their text, which is that of 0.38. */
import { clip, printable, quote } from "../../runtime/printable.js";
import { checkDuration, sleep, withDeadline } from "./deadline.js";
import { RpcError, type RpcErrorCode } from "./error.js";
import { Slots } from "./slots.js";

export interface TransportOptions {
  /** In milliseconds, for one request, and for a call that only reads: 10,000 unless given. */
  readonly timeout?: number;
  /** Sent with each request, such as a provider's key. */
  readonly headers?: Readonly<Record<string, string>>;
  readonly fetch?: typeof fetch;
}

const ERRORS: readonly [RegExp, RpcErrorCode, string?][] = [
  [/mempool is (full|still rechecking)/, "mempool-full"],
  [/request body too large/, "too-large", "its operator can raise max_body_bytes"],
  [/Tx too large|tx size is too big/, "too-large", "its operator can raise max_tx_bytes"],
  [/indexing is disabled/, "no-index"],
  [/timed out|confirmation not received|deadline exceeded/, "timeout"],
];
/** What a proxy in front of a node answers. */
const STATUSES: Readonly<Record<number, RpcErrorCode>> = {
  401: "refused",
  403: "refused",
  408: "timeout",
  413: "too-large",
  429: "busy",
  502: "unreachable",
  503: "unreachable",
  504: "timeout",
};
/** A connection that was kept open may have been closed by the other side, so one failure says little. */
const READ_RETRY_PAUSES = [20, 200];
/** Each takes a connection. Hundreds at once overflow a node's queue of them, and most then time out. */
const REQUESTS_AT_ONCE = 16;

export class Transport {
  /** For messages. A path or a password may be a secret. */
  readonly origin: string;
  readonly timeout: number;
  private readonly url: URL;
  private readonly headers: Headers;
  private readonly fetch: typeof fetch;
  private readonly slots = new Slots(REQUESTS_AT_ONCE);

  constructor(url: string | URL, options: TransportOptions) {
    this.url = parseUrl(url);
    this.origin = this.url.origin;
    this.timeout = checkDuration(options.timeout ?? 10_000, "timeout");
    this.fetch = options.fetch ?? fetch;
    this.headers = new Headers({ "content-type": "application/json", ...options.headers });
    const { username, password } = this.url;
    if (username || password) {
      const credentials = new TextEncoder().encode(decodeURIComponent(`${username}:${password}`));
      this.headers.set("authorization", `Basic ${toBase64(credentials)}`);
      this.url.username = "";
      this.url.password = "";
    }
  }

  /** For a method with no effect. `read` takes the result apart: whatever it throws means a bad answer. */
  async read<Result, T>(method: string, params: object, signal: AbortSignal, read: (result: Result) => T): Promise<T> {
    for (const pause of READ_RETRY_PAUSES) {
      try {
        return await this.call(method, params, signal, read);
      } catch (error) {
        if (!(error instanceof RpcError && error.code === "unreachable")) throw error;
      }
      await sleep(pause, signal);
    }
    return this.call(method, params, signal, read);
  }

  /** Sends one request, once. */
  async call<Result, T>(method: string, params: object, outer: AbortSignal, read: (result: Result) => T): Promise<T> {
    const { fetch, url, headers, origin } = this;
    const body = JSON.stringify({ jsonrpc: "2.0", id: 1, method, params });
    const exchange = async (signal: AbortSignal): Promise<{ status: number; text: string }> => {
      try {
        const response = await fetch(url, { method: "POST", headers, body, signal });
        return { status: response.status, text: await response.text() };
      } catch (cause) {
        signal.throwIfAborted();
        throw new RpcError("unreachable", `cannot reach ${origin}: ${reasonOf(cause)}`, { cause });
      }
    };
    const { status, text } = await this.slots.run(outer, () =>
      withDeadline(`answer from ${origin}`, this.timeout, outer, exchange),
    );
    const answer = parseJson(text);
    if (answer?.error || answer?.result === undefined) throw this.errorOf(status, answer?.error, text);
    return this.understand(method, () => read(answer.result as Result));
  }

  understand<T>(what: string, read: () => T): T {
    try {
      return read();
    } catch (cause) {
      if (cause instanceof RpcError) throw cause;
      const message = `cannot read the answer of ${this.origin} to ${what}: ${reasonOf(cause)}`;
      throw new RpcError("bad-answer", message, { cause });
    }
  }

  private errorOf(status: number, error: Answer["error"], text: string): RpcError {
    const said = printable(clip(String(error?.data || error?.message || text).trim(), 300));
    const [, known, help] = ERRORS.find(([pattern]) => error && pattern.test(said)) ?? [];
    const code = known ?? STATUSES[status] ?? (error ? "refused" : "bad-answer");
    if (code !== "bad-answer") {
      return new RpcError(code, `${this.origin} answers: ${said || `HTTP ${status}`}${help ? `; ${help}` : ""}`);
    }
    return new RpcError(code, `${this.origin} is not CometBFT's RPC: it answers HTTP ${status}, ${quote(text)}`);
  }
}

interface Answer {
  readonly result?: unknown;
  readonly error?: { readonly message?: unknown; readonly data?: unknown };
}

function parseJson(text: string): Answer | undefined {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** CometBFT's configuration writes its address with `tcp://`. */
function parseUrl(given: string | URL): URL {
  const text = String(given).replace(/^tcp:/, "http:");
  if (/^https?:\/\//i.test(text) && URL.canParse(text)) return new URL(text);
  throw new TypeError(`${quote(text)} is not a node's URL: write one such as http://127.0.0.1:26657`);
}

/** Node's `fetch` says only "fetch failed", and keeps the reason in its cause. */
function reasonOf(error: unknown): string {
  const { message, code, cause } = Object(error);
  return cause ? reasonOf(cause) : printable(clip(String(message || code || error), 200));
}

export function toBase64(bytes: Uint8Array): string {
  let text = "";
  for (let at = 0; at < bytes.length; at += 8192) text += String.fromCharCode(...bytes.subarray(at, at + 8192));
  return btoa(text);
}

export function fromBase64(text: string | null | undefined): Uint8Array {
  return Uint8Array.from(atob(text ?? ""), (character) => character.charCodeAt(0));
}

/** CometBFT writes its 64-bit integers as text, and leaves out some that are 0. */
export function natural(text: string | number | undefined): number {
  const number = Number(text ?? 0);
  if (!Number.isSafeInteger(number) || number < 0) throw new TypeError(`${quote(String(text))} is not a whole number`);
  return number;
}
