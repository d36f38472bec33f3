import { counted, grouped } from "../text/count.js";
import { html, type Markup, type Part } from "./markup.js";
import { MARKS, type Outline, type Section, type Status, type Step } from "./outline.js";
import { STYLE } from "./style.js";

/** One page that needs nothing else. It has no script, and its policy lets it run and fetch nothing. */
export function outlinesHtml(outlines: readonly Outline[]): string {
  const rejected = outlines.filter(({ accepted }) => !accepted).length;
  const title = outlines.length === 1 ? outlines[0].headline : `${rejected} of ${outlines.length} rejected`;
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>${html`${title}`.text} · Proviso</title>
<style>${STYLE}</style>
</head>
<body><main>
${outlines.map((outline) => article(outline).text).join("\n")}
</main></body>
</html>
`;
}

export function article({ accepted, headline, message, facts, changes, sections }: Outline): Markup {
  const rows = changes.map((c) => html`<tr><th>${c.address}<td class="soft">${c.action}<td><b>${c.detail}</b>\n`);
  const proposals = html`<details class="proposals" open><summary><span class="title">Proposals</span>
<span class="soft">${counted(rows.length, "change")}</span></summary><table>${rows}</table></details>`;
  return html`<article>
<header class="${String(accepted)}"><h1>${headline}</h1>
${message && html`<p>${message}</p>`}<p class="soft">${facts.join(" · ")}</p></header>
${rows.length > 0 && proposals}
${sections.map((section) => panel(section, accepted))}</article>`;
}

/** In a rejection, only the tree that caused it starts open. */
function panel({ title, note, root }: Section, accepted: boolean): Markup {
  const { status, gas } = root;
  const refused = status !== "true" && status !== "skipped";
  return html`<details class="${status}${refused && " cause"}"${(accepted || refused) && " open"}>
<summary>${verdict(status)}<span class="title">${title}</span><span class="soft note">${note}</span>${gasOf(gas)}</summary>
<ul>${item(root)}</ul></details>\n`;
}

function item({ status, label, code, gas, reason, params, logs, children }: Step): Markup {
  const rows = [
    params.map(
      (p) => html`<tr><th>${p.name}<td>${p.value && html`<b>${p.value}</b> `}<span class="soft">${p.source}</span>`,
    ),
    logs.map((log) => html`<tr class="log"><th>log<td>${log}`),
  ].flat();
  return html`<li class="${status}"><div class="step">${verdict(status)}<code>${label}</code>
<span class="soft">${code}</span>${gasOf(gas)}</div>
${rows.length > 0 && html`<table>${rows}</table>`}${reason && html`<p class="reason">${reason}</p>`}
${children.length > 0 && html`<ul>${children.map(item)}</ul>`}</li>`;
}

function verdict(status: Status): Markup {
  return html`<span class="verdict">${MARKS[status]} ${status}</span>`;
}

function gasOf(gas: number | undefined): Part {
  return gas !== undefined && html`<span class="soft gas">${grouped(gas)} gas</span>`;
}
