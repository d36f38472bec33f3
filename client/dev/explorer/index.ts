/* The explorer's pages are made here, with every stranger's text escaped by `html`. Its script only fetches them again. */
import { sha256 } from "#platform";
import { isAddress } from "../../../host/address.js";
import { html, Markup } from "../../report/markup.js";
import { STYLE } from "../../report/style.js";
import { toBase64 } from "../../rpc/transport.js";
import { grouped } from "../../text/count.js";
import type { Consensus } from "../consensus.js";
import { accountPage, accountTree } from "./accounts.js";
import { activity, blockPage, timeOf, transactionPage } from "./activity.js";
import { keysPanel } from "./keys.js";
import { SCRIPT } from "./script.js";
import { EXPLORER_STYLE } from "./style.js";

const scriptHash = toBase64(sha256(new TextEncoder().encode(SCRIPT)));
export const POLICY: string = [
  "default-src 'none'",
  `script-src 'sha256-${scriptHash}'`,
  "style-src 'unsafe-inline'",
  "img-src data:",
  "connect-src 'self'",
  "frame-ancestors 'none'",
].join("; ");

export class Explorer {
  /** Changes whenever a page may have, and from one start to the next. */
  private version = Date.now();

  constructor(
    private readonly chain: Consensus,
    private readonly protocol: number,
    private readonly funded: boolean,
  ) {
    const touch = (): number => this.version++;
    chain.on("block", touch).on("rejected", touch);
  }

  page(path: string, query: URLSearchParams): { status: number; text: string } {
    if (path === "/explorer/version") return { status: 200, text: String(this.version) };
    const [title, content] = this.content(path, query);
    const missing = html`<header class="skipped"><h1>Not found</h1><p>This chain has no such block, transaction or account.</p></header>`;
    return { status: content ? 200 : 404, text: this.frame(title, content ?? missing).text };
  }

  private content(path: string, query: URLSearchParams): [title: string, content: Markup | undefined] {
    const { chain } = this;
    const [, kind, name = "/"] = /^\/explorer\/(\w+)(\/.*)?$/.exec(path) ?? [];
    if (kind === "tx") return ["Transaction", transactionPage(chain, name.slice(1).toUpperCase(), query.get("height"))];
    if (kind === "block") return ["Block", blockPage(chain, Number(name.slice(1)))];
    const after = query.get("after");
    if (kind === "account" && isAddress(name))
      return [name, accountPage(chain, name, isAddress(after) ? after : undefined)];
    if (path !== "/") return ["Not found", undefined];
    return [
      "Explorer",
      html`<div class="columns"><section><h2>Blocks</h2>${activity(chain, Number(query.get("before") ?? Number.NaN))}</section>
<section><h2>Accounts</h2>${accountTree(chain.store, "/")}${this.funded && keysPanel()}</section></div>`,
    ];
  }

  private frame(title: string, content: Markup): Markup {
    const { blocks, options } = this.chain;
    return html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>${title} · proviso dev</title>
<style>${new Markup(STYLE + EXPLORER_STYLE)}</style>
</head>
<body data-version="${String(this.version)}">
<nav><a class="brand" href="/">proviso dev</a>
<span class="soft facts" id="facts" data-live>chain <b>${options.chainId}</b> · protocol <b>${String(this.protocol)}</b> ·
height <b>${grouped(blocks.last.height)}</b> · <b>${timeOf(blocks.last.time)}</b></span>
<span class="false offline" id="offline" role="status" hidden>The chain does not answer</span>
<span class="controls"><button data-seconds="0">+1 block</button><button data-seconds="3600">+1 hour</button><button data-seconds="86400">+1 day</button></span></nav>
<main id="content" data-live>${content}</main>
<script>${new Markup(SCRIPT)}</script>
</body>
</html>
`;
  }
}
