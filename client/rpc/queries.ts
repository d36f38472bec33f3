/* The queries of docs/spec/chain.md, which the node answers from its last committed block. */
import { decode as unpack } from "@msgpack/msgpack";
import {
  decodeChainInfo,
  decodeSimulation,
  NODE_CODESPACE,
  NodeCode,
  QUERY_CODESPACE,
  QueryCode,
  simulatePath,
} from "../../host/abci/messages.js";
import type { Account } from "../../host/state.js";
import type { Explanation } from "../../host/validate/explanation.js";
import type { Receipt } from "../../host/validate/receipt.js";
import { toHex } from "../../runtime/bytes.js";
import { clip, printable } from "../../runtime/printable.js";
import type { ProvenAnswer } from "./account.js";
import { RpcError } from "./error.js";
import { fromBase64, natural, type Transport } from "./transport.js";

export interface ChainStatus {
  readonly chainId: string;
  /** Of the last committed block. */
  readonly height: number;
  /** That the next block follows. */
  readonly protocol: number;
  /** The largest gas limit that this node takes. Undefined for a node of the first release, which has no dry run. */
  readonly checkGas?: number;
}

/** The receipt of a dry run on the state after the block `height`. */
export interface Simulation extends Receipt {
  readonly height: number;
  /** What happened in each tree, if the explanation was asked for and is not too large. */
  readonly trees?: Explanation["trees"];
}

export interface Refusal {
  readonly code?: number;
  readonly codespace?: string;
  readonly log?: string;
}

interface QueryJson extends Refusal {
  readonly value?: string | null;
  readonly height?: string;
  readonly proofOps?: { readonly ops: readonly { readonly data: string }[] } | null;
}

/** For an answer that judges nothing, since the node itself declined. Undefined for a verdict. */
export function nodeRefusal({ code, codespace, log }: Refusal, origin: string): RpcError | undefined {
  if (!code || codespace === "proviso") return undefined;
  const busy = codespace === NODE_CODESPACE && code === NodeCode.busy;
  return new RpcError(busy ? "busy" : "refused", `${origin} answers: ${printable(clip(log || `code ${code}`, 300))}`);
}

export class Queries {
  constructor(private readonly transport: Transport) {}

  /** A node of the first release lacks the query `/chain`, and a light client's proxy refuses what has no proof. */
  async status(signal: AbortSignal): Promise<ChainStatus> {
    try {
      return await this.ask("/chain", "", signal, (answer) => {
        const { chainId, height, protocol, checkGas } = decodeChainInfo(this.valueOf(answer));
        return { chainId, height, protocol, checkGas };
      });
    } catch (error) {
      if (!(error instanceof RpcError && error.code === "refused")) throw error;
    }
    const network = ({ node_info }: { node_info: { network: string } }): string => node_info.network;
    return { chainId: await this.transport.read("status", {}, signal, network), ...(await this.info(signal)) };
  }

  /** The application's own height. CometBFT's `status` counts a block that is stored and not yet executed. */
  async height(signal: AbortSignal): Promise<number> {
    return (await this.info(signal)).height;
  }

  private info(signal: AbortSignal): Promise<{ height: number; protocol: number }> {
    type Info = { response: { data?: string; last_block_height?: string; app_version?: string } };
    return this.transport.read("abci_info", {}, signal, ({ response }: Info) => {
      if (response.data !== "proviso") throw new TypeError("its application is not Proviso");
      return { height: natural(response.last_block_height), protocol: natural(response.app_version) };
    });
  }

  /** An account, or its absence. The proof is empty unless asked for. */
  account(address: string, signal: AbortSignal, prove = false): Promise<ProvenAnswer> {
    const read = (answer: QueryJson): ProvenAnswer => ({
      address,
      height: natural(answer.height),
      account: isCode(answer, QueryCode.noAccount) ? undefined : accountOf(unpacked(this.valueOf(answer))),
      proof: fromBase64(answer.proofOps?.ops[0]?.data),
    });
    return this.ask("/account", address, signal, read, prove);
  }

  page(
    prefix: string,
    after: string | undefined,
    signal: AbortSignal,
  ): Promise<{ accounts: (Account & { address: string })[]; more: boolean; height: number }> {
    return this.ask("/accounts", after === undefined ? prefix : `${prefix}?after=${after}`, signal, (answer) => {
      const page = unpacked(this.valueOf(answer)) as { accounts: { address: string }[]; more: boolean };
      const accounts = page.accounts.map((each) => ({ address: each.address, ...accountOf(each) }));
      // Otherwise a caller who follows the pages would never come to an end.
      if (page.more && !((accounts.at(-1)?.address ?? "") > (after ?? ""))) throw new TypeError("a page leads nowhere");
      return { accounts, more: page.more, height: natural(answer.height) };
    });
  }

  simulate(
    transaction: Uint8Array,
    { pending = false, explain = false }: { pending?: boolean; explain?: boolean },
    signal: AbortSignal,
  ): Promise<Simulation> {
    return this.ask(simulatePath({ pending, explain }), transaction, signal, (answer) => {
      const { receipt, trees } = decodeSimulation(this.valueOf(answer));
      return { ...receipt, height: natural(answer.height), ...(trees && { trees }) };
    });
  }

  private ask<T>(
    path: string,
    data: string | Uint8Array,
    signal: AbortSignal,
    read: (answer: QueryJson) => T,
    prove = false,
  ): Promise<T> {
    const params = { path, data: toHex(typeof data === "string" ? new TextEncoder().encode(data) : data), prove };
    return this.transport.read("abci_query", params, signal, ({ response }: { response: QueryJson }) => read(response));
  }

  private valueOf(answer: QueryJson): Uint8Array {
    const refusal = nodeRefusal(answer, this.transport.origin);
    if (refusal) throw refusal;
    return fromBase64(answer.value);
  }
}

function isCode({ code, codespace }: Refusal, expected: number): boolean {
  return code === expected && codespace === QUERY_CODESPACE;
}

/** The library makes room for an array as soon as it reads its length, so no length may pass that of a page. */
function unpacked(bytes: Uint8Array): unknown {
  return unpack(bytes, { maxArrayLength: 1000, maxMapLength: 16 });
}

function accountOf(message: unknown): Account {
  const { state, predicates } = message as Account;
  if (state instanceof Uint8Array && predicates instanceof Uint8Array) return { state, predicates };
  throw new TypeError("an account lacks its state or its guard");
}
