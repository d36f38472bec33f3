/** Keeps a page up to date. It replaces only what has changed, and keeps what the reader has opened, closed or focused. */
export const SCRIPT = `
const shown = new Map();
const live = (page) => page.querySelectorAll("[data-live]");
const keyOf = (details, i) => details.dataset.key ?? i;
for (const part of live(document)) shown.set(part.id, part.innerHTML);

function replace(part, fresh) {
  const open = new Map([...part.querySelectorAll("details")].map((each, i) => [keyOf(each, i), each.open]));
  const focused = part.contains(document.activeElement) && document.activeElement.outerHTML;
  fresh.querySelectorAll("details").forEach((each, i) => (each.open = open.get(keyOf(each, i)) ?? each.open));
  part.replaceChildren(...fresh.childNodes);
  [...part.querySelectorAll("a, summary")].find((each) => each.outerHTML === focused)?.focus({ preventScroll: true });
}

async function refresh() {
  const version = await (await fetch("/explorer/version")).text();
  if (version === document.body.dataset.version) return;
  const page = new DOMParser().parseFromString(await (await fetch(location.href)).text(), "text/html");
  document.body.dataset.version = page.body.dataset.version;
  for (const fresh of live(page)) {
    if (shown.get(fresh.id) === fresh.innerHTML) continue;
    shown.set(fresh.id, fresh.innerHTML);
    replace(document.getElementById(fresh.id), fresh);
  }
}

async function follow() {
  if (!document.hidden) document.getElementById("offline").hidden = await refresh().then(() => true, () => false);
  setTimeout(follow, 400);
}
follow();

for (const button of document.querySelectorAll("button[data-seconds]")) {
  const body = JSON.stringify({ jsonrpc: "2.0", id: 1, method: "dev_advance", params: { seconds: button.dataset.seconds } });
  button.addEventListener("click", () => fetch("/", { method: "POST", body }).catch(() => {}));
}
`;
