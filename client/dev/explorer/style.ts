/** Added to the style sheet of a transaction's explanation. */
export const EXPLORER_STYLE = `
:root { --link: #0a58ca; }
@media (prefers-color-scheme: dark) { :root { --link: #79b8ff; } }
body { max-width: 1180px; padding-top: 0; }
a { color: var(--link); text-decoration: none; }
a:hover { text-decoration: underline; }
nav { display: flex; flex-wrap: wrap; gap: 6px 16px; align-items: baseline; margin-bottom: 18px; padding: 14px 0;
  border-bottom: 1px solid var(--line); }
.brand { font-size: 18px; font-weight: 700; letter-spacing: -0.01em; color: var(--text); }
.facts b { display: inline-block; color: var(--text); font-weight: 600; }
.offline { color: var(--tone); font-size: 13px; font-weight: 600; }
.controls { display: flex; gap: 6px; margin-left: auto; }
button { padding: 4px 10px; border: 1px solid var(--line); border-radius: 7px; background: var(--card); color: var(--text);
  font: inherit; font-size: 12.5px; cursor: pointer; }
button:hover { border-color: var(--soft); }
h2 { margin: 22px 0 8px; font-size: 13px; letter-spacing: 0.05em; text-transform: uppercase; color: var(--soft); }
section > h2:first-child { margin-top: 0; }
.columns { display: grid; grid-template-columns: minmax(0, 1fr) minmax(0, 1fr); gap: 24px; }
.card { margin-bottom: 8px; padding: 9px 14px; border: 1px solid var(--line); border-radius: 10px; background: var(--card); }
.card.quiet { padding-block: 6px; background: none; border-style: dashed; }
.row { display: flex; flex-wrap: wrap; gap: 2px 10px; align-items: baseline; }
.card > .entry:not(:first-child) { margin-top: 8px; padding-top: 8px; border-top: 1px solid var(--line); }
.mono, pre { font: 12.5px/1.6 var(--mono); }
pre { margin: 0; white-space: pre-wrap; }
.entry > :first-child { margin-bottom: 4px; }
.entry .reason { margin-left: 0; font-size: 13px; }

.tree details { margin: 0; border: 0; border-radius: 0; background: none; }
.tree summary, .tree .leaf { display: block; padding: 3px 0 3px 18px; border: 0; }
.tree summary::after { top: 11px; right: auto; left: 1px; width: 6px; height: 6px; }
.tree [open] > summary::after { top: 9px; left: 2px; }
.tree .below { margin-left: 5px; padding-left: 10px; border-left: 2px solid var(--line); }
.tree .row { flex-wrap: nowrap; }
.tree .row a { flex: 0 1 auto; font-weight: 700; }
.tree .state { flex: 1 1 0; min-width: 30%; text-align: right; }
.tree .guard { display: block; font-size: 11.5px; }
.tree .state, .tree .guard { overflow: hidden; text-overflow: ellipsis; white-space: nowrap; }

.sentences { margin: 4px 0; font-size: 14px; }
.sentences li { padding: 1px 0 1px 14px; text-indent: -14px; }
.sentences li::before { content: "•"; display: inline-block; width: 14px; text-indent: 0; color: var(--soft); }
.sentences .verdict { display: inline-block; text-indent: 0; }
.card > .reason { margin-left: 0; }
details > p { margin: 10px 14px 0; }
@media (max-width: 760px) {
  .columns { grid-template-columns: minmax(0, 1fr); }
  .controls { margin-left: 0; }
}
`;
