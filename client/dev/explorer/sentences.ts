import type { Sentence } from "../../describe/index.js";
import { html, type Markup } from "../../report/markup.js";

const MOST_SENTENCES = 500;

export function sentenceList(sentences: readonly Sentence[]): Markup {
  const items = sentences
    .slice(0, MOST_SENTENCES)
    .map(
      ({ text, depth, explained }) =>
        html`<li style="margin-left: ${String(16 * Math.min(depth, 12))}px">${!explained && html`<span class="verdict failed">not explained</span> `}${text}</li>`,
    );
  const rest = sentences.length - items.length;
  return html`<ul class="sentences">${items}${rest > 0 && html`<li class="soft">and ${String(rest)} more</li>`}</ul>`;
}
