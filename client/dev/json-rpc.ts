import { fromHex } from "../../runtime/bytes.js";
import { Declined } from "./consensus.js";
import { BadParams, type Methods, type Params } from "./methods.js";

export interface Answer {
  readonly jsonrpc: "2.0";
  readonly id: unknown;
  readonly result?: unknown;
  readonly error?: { readonly code: number; readonly message: string; readonly data?: string };
}

const ERRORS = {
  parse: [-32700, "Parse error. Invalid JSON"],
  request: [-32600, "Invalid Request"],
  method: [-32601, "Method not found"],
  params: [-32602, "Invalid params"],
  internal: [-32603, "Internal error"],
} as const;

export function failure(id: unknown, kind: keyof typeof ERRORS, data?: string): Answer {
  const [code, message] = ERRORS[kind];
  return { jsonrpc: "2.0", id, error: { code, message, data } };
}

/** Answers a request or a batch. `methods` gets the request's id, which a subscription's events repeat. */
export async function answerText(
  text: string,
  methods: (id: unknown) => Methods,
): Promise<Answer | Answer[] | undefined> {
  let parsed: unknown;
  try {
    parsed = JSON.parse(text);
  } catch (error) {
    return failure(null, "parse", `error unmarshaling request: ${(error as Error).message}`);
  }
  const answers: Answer[] = [];
  for (const request of Array.isArray(parsed) ? parsed : [parsed]) {
    const { id, method, params } = Object(request);
    if (typeof method !== "string" || typeof id === "object")
      answers.push(failure(null, "request", "a request needs a method and an id"));
    else if (id !== undefined) answers.push(await answer(id, method, params ?? {}, methods(id)));
  }
  return Array.isArray(parsed) && answers.length > 1 ? answers : answers[0];
}

export async function answer(id: unknown, method: string, params: unknown, methods: Methods): Promise<Answer> {
  if (!Object.hasOwn(methods, method)) return failure(id, "method");
  if (typeof params !== "object" || (Array.isArray(params) && params.length > 0)) {
    return failure(id, "params", "proviso dev takes params by name, in an object");
  }
  try {
    return { jsonrpc: "2.0", id, result: await methods[method](params as Params) };
  } catch (error) {
    if (error instanceof Declined)
      return failure(id, error instanceof BadParams ? "params" : "internal", error.message);
    throw error;
  }
}

/** CometBFT's other form, as in `/abci_query?path="/account"&data="/coin"`: bytes are quoted text, or hex after 0x. */
export function paramsOf(query: URLSearchParams): Params {
  const entries = Array.from(query, ([name, text]): [string, unknown] => {
    const quoted = /^"(.*)"$/s.exec(text)?.[1];
    if (quoted !== undefined) return [name, name === "data" ? new TextEncoder().encode(quoted) : quoted];
    return [name, text.startsWith("0x") ? (fromHex(text.toLowerCase(), 2) ?? text) : text === "true" || text];
  });
  return Object.fromEntries(entries);
}
