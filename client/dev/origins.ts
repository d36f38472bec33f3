/* Any page that the developer has open can send requests to loopback, so listening there is not enough. */
import type { IncomingMessage } from "node:http";
import { isIP } from "node:net";
import { quote } from "../text/index.js";

/** The origin that a browser would send for this URL. `*` stands for all. */
export function checkOrigin(given: string): string {
  const url = URL.canParse(given) ? new URL(given) : undefined;
  if (given === "*") return given;
  if (url?.host && !url.pathname.slice(1) && !url.search) return `${url.protocol}//${url.host}`;
  throw new TypeError(`${quote(String(given))} is not an origin: write one such as http://localhost:5173`);
}

export class Origins {
  private readonly allowed: readonly string[];

  constructor(
    allowed: readonly string[],
    private readonly host: string,
  ) {
    if (!Array.isArray(allowed)) throw new TypeError("allowOrigins must be an array of origins");
    this.allowed = allowed.map(checkOrigin);
  }

  /** Why a request is refused, if it is. Following a link to a page is harmless, since the other site cannot read it. */
  refusal({ headers, method }: IncomingMessage, isPage: boolean): string | undefined {
    const { origin, host = "" } = headers;
    if (!this.isOwnName(host)) return `the host ${quote(host)} is not this chain's: use its address, or localhost`;
    if (origin !== undefined) {
      if (origin === `http://${host}` || this.allowed.includes(origin) || this.allowed.includes("*")) return undefined;
      return `pages of ${quote(origin)} may not use this chain: to let them, start it with --allow-origin and that origin`;
    }
    const isLink = isPage && method === "GET" && headers["sec-fetch-dest"] === "document";
    const foreign = /-site$/.test(String(headers["sec-fetch-site"]));
    return foreign && !isLink ? "another site's page may not use this chain" : undefined;
  }

  /** A site can point its own name at loopback, and its pages then count as of the same origin. */
  private isOwnName(host: string): boolean {
    const name = host
      .toLowerCase()
      .replace(/:\d+$/, "")
      .replace(/^\[(.*)\]$/, "$1");
    if (name === "" || isIP(name) !== 0 || name === this.host.toLowerCase() || /(^|\.)localhost$/.test(name))
      return true;
    return this.allowed.some((origin) => origin === "*" || new URL(origin).hostname === name);
  }
}
