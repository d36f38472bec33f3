/* For a browser: shows the reports of a replay in the page and of one in a worker. */
import { replay } from "./replay.js";

const report = await replay(await (await fetch("vectors.json")).json(), 3);
if (globalThis.document) {
  new Worker(import.meta.url, { type: "module" }).onmessage = ({ data }) => {
    document.body.appendChild(document.createElement("pre")).textContent = JSON.stringify({
      main: report,
      worker: data,
    });
  };
} else postMessage(report);
