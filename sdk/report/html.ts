import { MARKS, type Outline, type Section, type Status, type Step } from "./outline.js";
import { grouped } from "./table.js";

const STYLE = `
:root { color-scheme: light dark; --text: #1f2328; --soft: #59636e; --page: #fff; --panel: #f6f8fa; --line: #d1d9e0;
  --yes: #116329; --no: #b91c28; --fault: #874d00; }
@media (prefers-color-scheme: dark) {
  :root { --text: #f0f6fc; --soft: #9fa8b3; --page: #0d1117; --panel: #151b23; --line: #3d444d;
    --yes: #56d364; --no: #ff8b85; --fault: #e3b341; }
}
* { box-sizing: border-box; }
body { margin: 0 auto; padding: 20px; max-width: 1000px; background: var(--page); color: var(--text);
  font: 15px/1.45 system-ui, sans-serif; overflow-wrap: anywhere; }
code, table { font: 13px/1.5 ui-monospace, Menlo, Consolas, "DejaVu Sans Mono", monospace; }
.true { --tone: var(--yes); } .false { --tone: var(--no); } .skipped { --tone: var(--soft); }
.failed, .out-of-gas { --tone: var(--fault); }
article + article { margin-top: 40px; }
header { margin-bottom: 14px; padding-left: 12px; border-left: 4px solid var(--tone); }
h1 { margin: 0; font-size: 21px; color: var(--tone); }
p { margin: 2px 0; }
.soft { color: var(--soft); font-size: 13px; font-weight: 400; }
details { margin-top: 8px; border: 1px solid var(--line); border-radius: 6px; }
summary { padding: 5px 10px; border-radius: 6px; background: var(--panel); font-weight: 600; cursor: pointer; }
summary + * { margin: 8px 12px; }
.verdict { padding: 0 8px; border-radius: 10px; font-size: 12px; font-weight: 600; white-space: nowrap;
  display: inline-block; color: var(--tone); background: color-mix(in srgb, var(--tone) 12%, transparent); }
ul { margin: 0; padding: 0; list-style: none; }
li ul { margin-left: 10px; padding-left: 14px; border-left: 1px solid var(--line); }
li { margin-top: 4px; } li.skipped { color: var(--soft); }
.step { display: flex; flex-wrap: wrap; gap: 0 8px; align-items: baseline; } .step code { font-weight: 700; }
.gas { margin-left: auto; white-space: nowrap; }
table { border-collapse: collapse; } li > table, li > p { margin-left: 24px; }
th, td { padding: 0 14px 0 0; text-align: left; vertical-align: top; font-weight: 400; }
li th { color: var(--soft); white-space: nowrap; } td b { font-weight: 700; }
.reason { color: var(--tone); font-size: 14px; }
`;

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

/** Text that is markup already. Only `html` makes it, so nothing reaches the page unescaped. */
class Markup {
  constructor(readonly text: string) {}
}
type Part = string | Markup | false | undefined | readonly Part[];

function html(literals: TemplateStringsArray, ...parts: Part[]): Markup {
  return new Markup(String.raw({ raw: literals }, ...parts.map(markupOf)));
}

function markupOf(part: Part): string {
  if (part instanceof Markup) return part.text;
  if (typeof part === "string") return part.replace(/[&<>"']/g, (c) => `&#${c.charCodeAt(0)};`);
  return part ? part.map(markupOf).join("") : "";
}

function article({ accepted, headline, message, facts, changes, sections }: Outline): Markup {
  const rows = changes.map((c) => html`<tr><th>${c.address}<td class="soft">${c.action}<td>${c.detail}\n`);
  return html`<article>
<header class="${String(accepted)}"><h1>${headline}</h1>
${message && html`<p>${message}</p>`}<p class="soft">${facts.join(" · ")}</p></header>
${rows.length > 0 && html`<details open><summary>Proposals</summary><table>${rows}</table></details>`}
${sections.map((section) => panel(section, accepted))}</article>`;
}

/** In a rejection, only the tree that caused it starts open. */
function panel({ title, note, root }: Section, accepted: boolean): Markup {
  const { status } = root;
  const open = accepted || (status !== "true" && status !== "skipped");
  return html`<details${open && " open"}>
<summary>${verdict(status)} ${title} <span class="soft">${note}</span></summary>
<ul>${item(root)}</ul></details>\n`;
}

function item({ status, label, code, gas, reason, params, logs, children }: Step): Markup {
  const rows = [
    params.map((p) => html`<tr><th>${p.name}<td>${p.source}${p.source && p.value && " = "}<b>${p.value}</b>`),
    logs.map((log) => html`<tr><th>log<td>${log}`),
  ].flat();
  return html`<li class="${status}"><div class="step">${verdict(status)}<code>${label}</code>
<span class="soft">${code}</span>${gas !== undefined && html`<span class="soft gas">${grouped(gas)} gas</span>`}</div>
${rows.length > 0 && html`<table>${rows}</table>`}${reason && html`<p class="reason">${reason}</p>`}
${children.length > 0 && html`<ul>${children.map(item)}</ul>`}</li>`;
}

function verdict(status: Status): Markup {
  return html`<span class="verdict ${status}">${MARKS[status]} ${status}</span>`;
}
