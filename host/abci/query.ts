import { type RequestQuery, ResponseQuery } from "cosmjs-types/tendermint/abci/types";
import { utf8Text } from "../../runtime/bytes.js";
import { quote } from "../../runtime/printable.js";
import { isAddress, notAnAddress } from "../address.js";
import type { Store } from "../chain/store.js";
import { encode } from "../value/encode.js";

const CODESPACE = "proviso/query";
const Code = { badRequest: 1, noAccount: 2, noSuchHeight: 3 } as const;
const PAGE_ACCOUNTS = 1000;
const PAGE_BYTES = 1 << 20;
/** More than any valid data takes, so nothing that is cut to this becomes valid. */
const MAX_DATA_BYTES = 1024;

type Answer = { value: Uint8Array } | { code: number; log: string };

/** Answers from the last committed block, whose height is given. */
export function query(store: Store, height: number, request: RequestQuery): ResponseQuery {
  const current = request.height === 0n || request.height === BigInt(height);
  const answer = current
    ? route(store, request.path, utf8Text(request.data.subarray(0, MAX_DATA_BYTES)))
    : { code: Code.noSuchHeight, log: `the node keeps the state at height ${height} only, not ${request.height}` };
  const rest = "code" in answer ? { codespace: CODESPACE } : { key: request.data };
  return ResponseQuery.fromPartial({ ...answer, ...rest, height: BigInt(height) });
}

function route(store: Store, path: string, data: string): Answer {
  if (path === "/accounts") return page(store, data);
  if (path !== "/account" && path !== "/store" && !path.startsWith("/store/")) {
    const log = `unknown path ${quote(path)}: use /account, /accounts or /store, with an address as the data`;
    return { code: Code.badRequest, log };
  }
  if (!isAddress(data)) return { code: Code.badRequest, log: notAnAddress(data) };
  const account = store.get(data);
  if (!account) return { code: Code.noAccount, log: `there is no account ${data}` };
  const { state, predicates } = account;
  return { value: path === "/account" ? encode({ address: data, state, predicates }) : state };
}

function page(store: Store, data: string): Answer {
  const parts = data.split("?after=");
  const wrong = parts.length > 2 ? data : parts.find((part): boolean => !isAddress(part));
  if (wrong !== undefined) return { code: Code.badRequest, log: notAnAddress(wrong) };
  const accounts = [];
  let bytes = 0;
  for (const [address, { state, predicates }] of store.list(parts[0], parts[1])) {
    if (accounts.length === PAGE_ACCOUNTS || bytes >= PAGE_BYTES) return { value: encode({ accounts, more: true }) };
    accounts.push({ address, state, predicates });
    bytes += state.length + predicates.length;
  }
  return { value: encode({ accounts, more: false }) };
}
