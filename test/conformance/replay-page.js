/* For a browser: shows the reports of a replay in the page and of one in a worker. */
import { FILES, replay } from "./replay.js";

const report = await replay(await Promise.all(FILES.map(async (file) => (await fetch(file)).json())), 2);
if (globalThis.document) {
  new Worker(import.meta.url, { type: "module" }).onmessage = ({ data }) => {
    document.body.appendChild(document.createElement("pre")).textContent = JSON.stringify({
      main: report,
      worker: data,
    });
  };
} else postMessage(report);
