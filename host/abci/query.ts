import { type RequestQuery, ResponseQuery } from "cosmjs-types/tendermint/abci/types";
import { utf8Text } from "../../runtime/bytes.js";
import { quote } from "../../runtime/printable.js";
import { isAddress, notAnAddress } from "../address.js";
import type { Chain } from "../chain/chain.js";
import { encode } from "../value/encode.js";
import { type Checks, Declined } from "./checks.js";
import { encodeChainInfo, PROOF_TYPE, parseSimulatePath, QUERY_CODESPACE, QueryCode } from "./messages.js";
import { declinedResult } from "./results.js";

const PAGE_ACCOUNTS = 1000;
const PAGE_BYTES = 1 << 20;
/** More than any valid data takes, so nothing that is cut to this becomes valid. */
const MAX_DATA_BYTES = 1024;

type Answer = Partial<ResponseQuery>;

/** Answers from the last committed block. */
export async function query(chain: Chain | undefined, checks: Checks, request: RequestQuery): Promise<ResponseQuery> {
  if (!chain) return ResponseQuery.fromPartial(failure("noSuchHeight", "the node has no chain yet"));
  const height = BigInt(chain.hasBlocks ? chain.height : 0);
  const answer =
    request.height === 0n || request.height === height
      ? await route(chain, checks, request)
      : failure("noSuchHeight", `the node keeps the state at height ${height} only, not ${request.height}`);
  return ResponseQuery.fromPartial({ ...answer, height });
}

async function route(chain: Chain, checks: Checks, request: RequestQuery): Promise<Answer> {
  const { path, data } = request;
  const simulation = parseSimulatePath(path);
  if (path === "/chain") return { value: describe(chain, checks) };
  if (simulation) {
    const answer = await checks.simulate(chain, data, simulation);
    return answer instanceof Declined ? declinedResult(answer) : { value: answer };
  }
  const text = utf8Text(data.subarray(0, MAX_DATA_BYTES));
  if (path === "/accounts") return { key: data, ...page(chain, text) };
  if (path !== "/account" && path !== "/store" && !path.startsWith("/store/")) {
    const paths = "/account, /accounts or /store with an address as the data, /simulate with a transaction, or /chain";
    return failure("badRequest", `unknown path ${quote(path)}: use ${paths}`);
  }
  if (!isAddress(text)) return failure("badRequest", notAnAddress(text));
  // Without a state root, `prove` is ignored, as the first release ignored it.
  const proof = request.prove && chain.canProve && { type: PROOF_TYPE, key: data, data: chain.prove(text) };
  const proven = proof ? { key: data, proofOps: { ops: [proof] } } : {};
  const account = chain.get(text);
  if (!account) return { ...failure("noAccount", `there is no account ${text}`), ...proven };
  const { state, predicates } = account;
  return { key: data, value: path === "/account" ? encode({ address: text, state, predicates }) : state, ...proven };
}

function failure(code: keyof typeof QueryCode, log: string): Answer {
  return { code: QueryCode[code], codespace: QUERY_CODESPACE, log };
}

function describe(chain: Chain, checks: Checks): Uint8Array {
  const { chainId, height, nextProtocol, blockGasLimit } = chain;
  const checkGas = checks.mostGas(chain);
  return encodeChainInfo({ chainId, height, protocol: nextProtocol.version, blockGasLimit, checkGas });
}

function page(chain: Chain, data: string): Answer {
  const parts = data.split("?after=");
  const wrong = parts.length > 2 ? data : parts.find((part): boolean => !isAddress(part));
  if (wrong !== undefined) return failure("badRequest", notAnAddress(wrong));
  const accounts = [];
  let bytes = 0;
  for (const [address, { state, predicates }] of chain.list(parts[0], parts[1])) {
    if (accounts.length === PAGE_ACCOUNTS || bytes >= PAGE_BYTES) return { value: encode({ accounts, more: true }) };
    accounts.push({ address, state, predicates });
    bytes += state.length + predicates.length;
  }
  return { value: encode({ accounts, more: false }) };
}
