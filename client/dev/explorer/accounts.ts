import { isAtOrBelow, parentOf, ROOT } from "../../../host/address.js";
import type { Store } from "../../../host/chain/store.js";
import type { Account } from "../../../host/state.js";
import { sentencesOf } from "../../describe/lines.js";
import { isWasm, writeBytes } from "../../json/bytes.js";
import { printJson } from "../../json/print.js";
import { guardOf } from "../../json/tree.js";
import { html, type Markup } from "../../report/markup.js";
import { previewBytes, previewGuard } from "../../report/preview.js";
import { counted } from "../../text/count.js";
import { clip } from "../../text/index.js";
import type { Consensus } from "../consensus.js";
import { changesTo } from "./activity.js";
import { sentenceList } from "./sentences.js";

const ACCOUNTS_A_PAGE = 300;
const ACCOUNTS_A_BRANCH = 30;
const STATE_CHARACTERS = 100_000;
/** What every chain has, and a developer seldom looks for. */
const FOLDED = ["/std", "/spent"];

interface Branch {
  readonly address: string;
  readonly account: Account | undefined;
  readonly below: Branch[];
  cut?: boolean;
}

export function accountPage(chain: Consensus, address: string, after: string | undefined): Markup | undefined {
  const account = chain.store.get(address);
  const [child] = chain.store.list(address, address);
  if (!account && !child) return undefined;
  const parent = parentOf(address);
  return html`<header class="skipped"><h1>${address}</h1>
<p class="soft">${account ? `${counted(account.state.length, "byte")} of state` : "No account has this address, but some lie below it"}
${parent && html`· below ${accountLink(parent, parent)}`}</p></header>
${account && details(account)}
${child && html`<h2>Accounts below</h2>${accountTree(chain.store, address, after)}`}
${changesTo(chain, address)}`;
}

function details({ state, predicates }: Account): Markup {
  const guard = guardOf(predicates);
  const text = isWasm(state) ? previewBytes(state) : clip(printJson(writeBytes(state)), STATE_CHARACTERS);
  return html`<h2>State</h2><div class="card"><pre>${text}</pre></div>
<h2>Guard</h2><div class="card"><span class="soft">A change at or below this account is allowed only if:</span>
${guard ? sentenceList(sentencesOf(guard)) : html`<p>${previewGuard(predicates)}</p>`}</div>`;
}

/** The accounts below an address, in a page whose size does not grow with their number. */
export function accountTree(store: Store, top: string, after: string = top): Markup {
  const root: Branch = { address: top, account: undefined, below: [] };
  const branches = new Map([[top, root]]);
  const sizes = new Map<Branch, number>();
  const place = (address: string, account?: Account): Branch => {
    const parent = parentOf(address) as string;
    const branch = { address, account, below: [] };
    (branches.get(parent) ?? place(parent)).below.push(branch);
    branches.set(address, branch);
    return branch;
  };
  let last = after;
  let more = false;
  for (let from: string | undefined = after; from !== undefined; ) {
    const listed = store.list(top, from);
    from = undefined;
    for (const [address, account] of listed) {
      more = branches.size > ACCOUNTS_A_PAGE;
      if (more) break;
      place(address, account);
      last = address;
      const limb = root.below.findLast((each) => isAtOrBelow(address, each.address)) as Branch;
      sizes.set(limb, (sizes.get(limb) ?? 0) + 1);
      if (sizes.get(limb) !== ACCOUNTS_A_BRANCH) continue;
      limb.cut = true;
      // This sorts after all that is below the limb.
      from = `${limb.address}/~`;
      break;
    }
  }
  const ordered = root.below.toSorted(
    (a, b) => Number(FOLDED.includes(a.address)) - Number(FOLDED.includes(b.address)),
  );
  const own = top === ROOT && after === ROOT && row({ address: ROOT, account: store.get(ROOT), below: [] });
  return html`<div class="card tree">${own && html`<div class="leaf">${own}</div>`}${ordered.map(branchOf)}
${more && html`<div class="leaf"><a href="/explorer/account${top}?after=${last}">Next accounts</a></div>`}</div>`;
}

function branchOf(branch: Branch): Markup {
  const { address, below, cut } = branch;
  if (below.length === 0) return html`<div class="leaf">${row(branch)}</div>`;
  return html`<details data-key="${address}"${!FOLDED.includes(address) && " open"}><summary>${row(branch)}</summary>
<div class="below">${below.map(branchOf)}${cut && html`<div class="leaf">${accountLink(address, `All below ${address}`)}</div>`}</div></details>`;
}

function row({ address, account }: Branch): Markup {
  return html`<span class="row mono">${accountLink(address, clip(address.slice(address.lastIndexOf("/")), 42))}
<span class="state">${account && previewBytes(account.state)}</span></span>
<span class="soft mono guard">${account && `guard: ${previewGuard(account.predicates)}`}</span>`;
}

function accountLink(address: string, text: string): Markup {
  return html`<a href="/explorer/account${address}">${text}</a>`;
}
