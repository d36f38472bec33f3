import { createServer, type IncomingMessage, type Server, type ServerResponse } from "node:http";
import type { Duplex } from "node:stream";
import { WebSocketServer } from "ws";
import { StoreError } from "../../host/store-error.js";
import type { CometJson } from "./comet-json.js";
import type { Consensus } from "./consensus.js";
import { Explorer, POLICY } from "./explorer/index.js";
import { answer, answerText, failure, paramsOf } from "./json-rpc.js";
import { hasEffect, methodsOf } from "./methods.js";
import type { Origins } from "./origins.js";
import { serveSocket } from "./websocket.js";

/** CometBFT's `max_body_bytes`, unless its operator raises it. */
const MAX_BODY_BYTES = 1_000_000;

export interface Site {
  readonly consensus: Consensus;
  readonly json: CometJson;
  readonly origins: Origins;
  /** Whether the chain has the development token and its keys. */
  readonly funded: boolean;
  readonly onRefusal: (reason: string) => void;
  readonly onFault: (error: unknown) => void;
}

/** The RPC and the explorer, on one port. `drop` ends every connection. */
export function devServer(site: Site): { server: Server; drop(): void } {
  const { consensus, json, origins } = site;
  const methods = methodsOf(consensus, json);
  const explorer = new Explorer(consensus, json.protocol, site.funded);
  const sockets = new WebSocketServer({ noServer: true, maxPayload: MAX_BODY_BYTES });

  async function serve(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const reply = (status: number, body: unknown): void => {
      response.writeHead(status, { "content-type": "application/json" }).end(JSON.stringify(body));
    };
    response.setHeader("cache-control", "no-store").setHeader("x-content-type-options", "nosniff");
    const [path, query] = (request.url ?? "/").split(/\?(.*)/s);
    const isPage = path === "/" || path.startsWith("/explorer/");
    const refusal = origins.refusal(request, isPage);
    if (refusal) {
      site.onRefusal(refusal);
      return reply(403, failure(null, "request", refusal));
    }
    if (request.headers.origin) response.setHeader("access-control-allow-origin", request.headers.origin);

    if (request.method === "OPTIONS") {
      response.setHeader("access-control-allow-headers", request.headers["access-control-request-headers"] ?? "");
      response
        .writeHead(204, { "access-control-max-age": "600", "access-control-allow-private-network": "true" })
        .end();
    } else if (request.method === "POST") {
      const text = await bodyOf(request);
      if (text === undefined)
        reply(400, failure(null, "request", "error reading request body: http: request body too large"));
      else reply(200, await answerText(text, () => methods));
    } else if (isPage) {
      const { status, text } = explorer.page(path, new URLSearchParams(query));
      response
        .writeHead(status, { "content-type": "text/html; charset=utf-8", "content-security-policy": POLICY })
        .end(text);
    } else if (hasEffect(path.slice(1))) {
      reply(405, failure(-1, "request", "proviso dev changes the chain only for a POST"));
    } else {
      const answered = await answer(-1, path.slice(1), paramsOf(new URLSearchParams(query)), methods);
      reply(!answered.error ? 200 : Object.hasOwn(methods, path.slice(1)) ? 500 : 404, answered);
    }
  }

  const server = createServer((request, response) => {
    serve(request, response).catch((error) => {
      response.statusCode = 500;
      response.end(JSON.stringify(failure(null, "internal", String(error))));
      if (error instanceof StoreError) site.onFault(error);
    });
  });
  server.on("upgrade", (request: IncomingMessage, socket: Duplex, head: Buffer) => {
    socket.on("error", () => socket.destroy());
    const refusal = origins.refusal(request, false);
    if (refusal) site.onRefusal(refusal);
    if (refusal || request.url !== "/websocket")
      socket.end(`HTTP/1.1 ${refusal ? "403 Forbidden" : "404 Not Found"}\r\n\r\n`);
    else sockets.handleUpgrade(request, socket, head, (accepted) => serveSocket(accepted, consensus, json, methods));
  });
  const drop = (): void => {
    for (const socket of sockets.clients) socket.terminate();
    server.closeAllConnections();
  };
  return { server, drop };
}

/** Undefined for a body that is too large. The rest of that is read and dropped, or the sender would miss the answer. */
async function bodyOf(request: IncomingMessage): Promise<string | undefined> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of request) {
    size += chunk.length;
    if (size <= MAX_BODY_BYTES) chunks.push(chunk);
  }
  return size > MAX_BODY_BYTES ? undefined : Buffer.concat(chunks).toString();
}
