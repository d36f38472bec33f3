import { toHex } from "../../../runtime/bytes.js";
import { html, type Markup } from "../../report/markup.js";
import { DEV_ADMIN, DEV_OWNERS } from "../genesis.js";
import { devKey } from "../keys.js";

export function keysPanel(): Markup {
  const rows = [...DEV_OWNERS, DEV_ADMIN].map(
    (name) => html`<tr><td class="soft">${name}<td>${toHex(devKey(name).publicKey)}`,
  );
  return html`<details data-key="keys"><summary><span class="title">Development keys</span>
<span class="soft note">Everyone has them. Use them nowhere else.</span></summary>
<p class="soft">These are the public keys. <code>devKey("ann")</code> from <code>proviso/client</code> gives a key pair.</p>
<table>${rows}</table></details>`;
}
