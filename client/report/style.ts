/** The page's style sheet. A status's class sets `--tone` for everything inside it. */
export const STYLE = `
:root { color-scheme: light dark; --text: #1c2128; --soft: #59636e; --page: #f4f5f7; --card: #fff; --line: #d8dde3;
  --yes: #116329; --no: #b91c28; --fault: #874d00; --mono: ui-monospace, Menlo, Consolas, "DejaVu Sans Mono", monospace; }
@media (prefers-color-scheme: dark) {
  :root { --text: #f0f6fc; --soft: #9fa8b3; --page: #0d1117; --card: #161c24; --line: #343c47;
    --yes: #56d364; --no: #ff8b85; --fault: #e3b341; }
}
* { box-sizing: border-box; }
body { margin: 0 auto; padding: 24px; max-width: 1040px; background: var(--page); color: var(--text);
  font: 15px/1.45 system-ui, sans-serif; overflow-wrap: anywhere; }
.true { --tone: var(--yes); } .false { --tone: var(--no); } .skipped { --tone: var(--soft); }
.failed, .out-of-gas { --tone: var(--fault); }
.soft { color: var(--soft); font-size: 12.5px; font-weight: 400; }
article + article { margin-top: 48px; }

header { margin-bottom: 16px; padding: 14px 18px; border-radius: 10px;
  border: 1px solid color-mix(in srgb, var(--tone) 30%, var(--card));
  background: color-mix(in srgb, var(--tone) 7%, var(--card)); }
h1 { margin: 0; font-size: 22px; letter-spacing: -0.01em; color: var(--tone); }
p { margin: 4px 0 0; }

details { margin-top: 8px; border: 1px solid var(--line); border-radius: 10px; background: var(--card); }
details.cause { border-color: var(--tone); box-shadow: 0 0 0 3px color-mix(in srgb, var(--tone) 12%, transparent); }
summary, .step { display: flex; flex-wrap: wrap; gap: 2px 10px; align-items: baseline; }
summary { position: relative; padding: 8px 36px 8px 14px; cursor: pointer; }
summary::-webkit-details-marker { display: none; }
summary::after { content: ""; position: absolute; top: 15px; right: 16px; width: 7px; height: 7px; rotate: -45deg;
  border: solid var(--soft); border-width: 0 1.5px 1.5px 0; }
[open] > summary { border-bottom: 1px solid var(--line); }
[open] > summary::after { top: 13px; rotate: 45deg; }
details > ul, details > table { margin: 10px 36px 12px 14px; }
.title { font-weight: 600; font-size: 14px; }
.note { flex: 1 1 200px; }
.gas { margin-left: auto; white-space: nowrap; font-variant-numeric: tabular-nums; }
.verdict { flex: none; min-width: 82px; padding: 1px 8px; border-radius: 11px; font-size: 12px; font-weight: 600;
  text-align: center; white-space: nowrap; color: var(--tone); background: color-mix(in srgb, var(--tone) 12%, transparent); }

ul { margin: 0; padding: 0; list-style: none; }
li ul { margin-left: 12px; padding-left: 16px; border-left: 2px solid var(--line); }
li li { padding-top: 8px; }
li.skipped { color: var(--soft); }
li > table, .reason { margin: 3px 0 0 92px; }
code { font: 700 13.5px/1.5 var(--mono); }
table { border-collapse: collapse; font: 12.5px/1.6 var(--mono); }
th, td { padding: 0 16px 0 0; text-align: left; vertical-align: top; font-weight: 400; }
li th, td.soft { color: var(--soft); white-space: nowrap; }
b + .soft { margin-left: 8px; }
.reason { width: fit-content; margin-top: 6px; padding: 3px 10px; border-radius: 6px; font-size: 14px; color: var(--tone);
  background: color-mix(in srgb, var(--tone) 9%, transparent); }
@media (max-width: 600px) {
  body { padding: 10px; }
  details > ul, details > table { margin-right: 10px; }
  li > table, .reason { margin-left: 8px; }
  li ul { margin-left: 2px; padding-left: 6px; }
  td.soft { white-space: normal; }
}
`;
