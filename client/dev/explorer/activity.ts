import { article } from "../../report/html.js";
import { html, type Markup } from "../../report/markup.js";
import { MARKS } from "../../report/outline.js";
import { counted, grouped } from "../../text/count.js";
import { clip, printable } from "../../text/index.js";
import type { DevBlock, Judged } from "../blocks.js";
import type { Consensus } from "../consensus.js";
import { attributesOf } from "../search.js";
import { sentenceList } from "./sentences.js";

const CARDS_A_PAGE = 25;
const TRANSACTIONS_A_CARD = 8;
const CHANGES_AN_ENTRY = 4;

export function timeOf(time: number): string {
  return new Date(time)
    .toISOString()
    .replace("T", " ")
    .replace(/\.\d+Z/, " UTC");
}

/** The blocks below a height, newest first, with what the mempool rejected between them. A run of empty ones is one card. */
export function activity({ blocks, rejections }: Consensus, before: number): Markup {
  const byHeight = new Map<number, Judged[]>();
  for (const rejected of rejections)
    byHeight.set(rejected.height, [rejected, ...(byHeight.get(rejected.height) ?? [])]);
  const cards: Markup[] = [];
  let block = blocks.at(before - 1) ?? (blocks.last as DevBlock | undefined);
  while (block && cards.length < CARDS_A_PAGE) {
    const newest: DevBlock = block;
    const rejected = byHeight.get(newest.height);
    if (rejected) {
      const title = html`<div class="row"><span class="title">Rejected by the mempool</span><span class="soft">in no block</span></div>`;
      cards.push(html`<div class="card">${title}${rejected.map((judged) => entry(judged, 0))}</div>`);
    }
    let oldest = newest;
    for (
      block = blocks.at(newest.height - 1);
      newest.txs.length === 0 && block?.txs.length === 0;
      block = blocks.at(block.height - 1)
    ) {
      if (byHeight.has(block.height)) break;
      oldest = block;
    }
    cards.push(newest.txs.length > 0 ? blockCard(newest, TRANSACTIONS_A_CARD) : emptyCard(oldest, newest));
  }
  return html`${cards}${block && html`<a href="/?before=${String(block.height + 1)}">Older blocks</a>`}`;
}

export function blockPage({ blocks }: Consensus, height: number): Markup | undefined {
  const block = blocks.at(height);
  if (!block) return undefined;
  return html`<header class="skipped"><h1>Block ${grouped(height)}</h1>
<p class="soft">Application hash after it: <span class="mono">${block.after}</span></p></header>${blockCard(block, block.txs.length)}`;
}

/** The latest transactions that changed an account. */
export function changesTo({ blocks }: Consensus, address: string): Markup | undefined {
  const places = blocks.places.filter((place) => attributesOf(place)["proviso.address"]?.includes(address));
  const entries = places.slice(-CARDS_A_PAGE).map(({ block, index }) => entry(block.txs[index], block.height));
  return entries.length > 0 ? html`<h2>Latest changes</h2><div class="card">${entries.reverse()}</div>` : undefined;
}

/** The same bytes may have been judged several times. `height` chooses a block's verdict, or with 0 the mempool's. */
export function transactionPage(
  { blocks, rejections }: Consensus,
  hash: string,
  height: string | null,
): Markup | undefined {
  const isSought = (judged: Judged): boolean => judged.hash === hash;
  const block = height === null ? blocks.find(hash)?.block : blocks.at(Number(height));
  const judged = block ? block.txs.find(isSought) : rejections.find(isSought);
  if (!judged) return undefined;
  const { report, result } = judged;
  const intents = report?.intents.map(
    (
      { id, summary, sentences, warnings },
      i,
    ) => html`<div class="card"><div class="row"><span class="title">Intent ${String(i)}</span>
<span class="soft mono">${id}</span></div><p>${summary}, provided that:</p>${sentenceList(sentences)}
${warnings.map((warning) => html`<p class="reason failed">${warning}</p>`)}</div>`,
  );
  const bare = html`<header class="${String(result.code === 0)}"><h1>${result.code === 0 ? "Accepted" : `Rejected: ${result.info}`}</h1>
<p>${printable(result.log)}</p><p class="soft">Its explanation is not kept.</p></header>`;
  return html`<p class="soft">Transaction <span class="mono">${hash}</span> · ${block ? blockLink(block) : "in no block"}</p>
<h2>Verdict</h2>${report ? article(report.outline) : bare}${intents && intents.length > 0 && html`<h2>What the intents say</h2>${intents}`}`;
}

function blockLink({ height }: DevBlock): Markup {
  return html`<a href="/explorer/block/${String(height)}">Block ${grouped(height)}</a>`;
}

function blockCard(block: DevBlock, shown: number): Markup {
  const { txs, height, time } = block;
  return html`<div class="card"><div class="row"><span class="title">${blockLink(block)}</span>
<span class="soft">${counted(txs.length, "transaction")}</span><span class="soft gas">${timeOf(time)}</span></div>
${txs.slice(0, shown).map((judged) => entry(judged, height))}
${txs.length > shown && html`<div class="entry soft">and ${grouped(txs.length - shown)} more in ${blockLink(block)}</div>`}</div>`;
}

function emptyCard(oldest: DevBlock, newest: DevBlock): Markup {
  const which = oldest === newest ? blockLink(newest) : `Blocks ${grouped(oldest.height)} to ${grouped(newest.height)}`;
  return html`<div class="card quiet row soft"><span>${which} · empty</span><span class="gas">${timeOf(newest.time)}</span></div>`;
}

function entry({ hash, result, report }: Judged, height: number): Markup {
  const status = result.code === 0 ? "true" : "false";
  const changes = report?.outline.changes ?? [];
  const rows = changes
    .slice(0, CHANGES_AN_ENTRY)
    .map(
      ({ address, action, detail }) =>
        html`<div class="row mono"><span class="soft">${address}</span>${clip(detail || action, 44)}</div>`,
    );
  const rest = changes.length - rows.length;
  return html`<div class="entry ${status}"><div class="row"><span class="verdict">${MARKS[status]} ${result.info}</span>
<a class="mono" href="/explorer/tx/${hash}?height=${String(height)}">${hash.slice(0, 16)}…</a>
<span class="soft gas">${grouped(Number(result.gas_used))} gas</span></div>
${rows}${rest > 0 && html`<div class="soft">and ${grouped(rest)} more</div>`}
${result.log && html`<p class="reason">${printable(clip(result.log, 240))}</p>`}</div>`;
}
