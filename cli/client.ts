import { sentenceLines, sentencesOf } from "../client/describe/lines.js";
import { binaryKind } from "../client/json/binary.js";
import { writeBytes } from "../client/json/bytes.js";
import { readDocument } from "../client/json/document.js";
import { type JsonObject, printJson } from "../client/json/print.js";
import { writeGuard } from "../client/json/tree.js";
import { explanationData, receiptData } from "../client/report/data.js";
import { outline } from "../client/report/outline.js";
import { accountsData, accountsText } from "../client/report/overview.js";
import { outlineText, receiptText } from "../client/report/text.js";
import { type Client, connect } from "../client/rpc/client.js";
import { RpcError } from "../client/rpc/error.js";
import type { ChainReceipt } from "../client/rpc/history.js";
import { natural, Transport } from "../client/rpc/transport.js";
import { grouped } from "../client/text/count.js";
import { InputError, printable } from "../client/text/index.js";
import { isAddress, notAnAddress, ROOT } from "../host/address.js";
import type { Account } from "../host/state.js";
import type { Explanation, Trace } from "../host/validate/explanation.js";
import { encodeTransaction, type Transaction } from "../host/wire/transaction.js";
import { readInput, readOptions, wrongKind } from "./documents.js";
import { Exit, exitWithAnswer } from "./exit.js";
import { type OutputOptions, print, printWarned } from "./output.js";

export interface NodeAccess extends OutputOptions {
  node: string;
  timeout: number;
}
export interface GetOptions extends NodeAccess {
  guard?: boolean;
  list?: boolean;
  trust?: string;
}
export interface SimulateOptions extends NodeAccess {
  pending?: boolean;
  explain?: boolean;
}
export interface AdvanceOptions extends NodeAccess {
  blocks?: number;
  seconds?: number;
}

/** Only names and earlier values come from these, so an explanation can do without the rest. */
const MOST_ACCOUNTS_READ = 200;

export function get(address: string, options: GetOptions): Promise<void> {
  if (!isAddress(address)) throw new InputError({ message: notAnAddress(address) });
  if (options.list && options.trust !== undefined) {
    throw new InputError({ message: "a list has no proof", help: "use --trust for one account at a time" });
  }
  return withClient(options, async (client) => {
    if (options.list) {
      const accounts: [string, Account][] = [];
      for await (const each of client.list(address)) accounts.push([each.address, each.stored]);
      print(options, { accounts: accountsData(accounts) }, (paint) => accountsText(accounts, [], paint));
      return exitWithAnswer(accounts.length > 0);
    }
    const trusted = options.trust === undefined ? undefined : await connectTo(options.trust, options, client.chainId);
    const account = await client.account(address, { trust: trusted && ((height) => trusted.header(height)) });
    exitWithAnswer(account !== undefined);
    if (!account) return print(options, { address, exists: false }, () => `there is no account ${address}`);
    const state = writeBytes(account.stored.state);
    const data = {
      address,
      exists: true,
      height: account.height,
      state,
      predicates: writeGuard(account.stored.predicates),
    };
    const guard = options.guard
      ? ["Its guard allows a change only if:", ...sentenceLines(sentencesOf(account.predicates))]
      : [];
    print(options, data, () => [printJson(state), ...guard].join("\n"));
  });
}

export function simulate(file: string, options: SimulateOptions): Promise<void> {
  const { transaction, bytes } = readTransactionFile(file);
  const { pending, explain } = options;
  return withClient(options, async (client) => {
    const { trees, height, ...receipt } = await client.simulate(bytes, { pending, explain });
    exitWithAnswer(receipt.accepted);
    if (!trees) {
      const warnings = explain ? ["the explanation is too large for the node to send"] : [];
      return printWarned(options, warnings, { ...receiptData(receipt), height }, (paint) =>
        receiptText(file, receipt, paint),
      );
    }
    const explanation = { receipt, trees };
    const state = options.json ? new Map() : await accountsIn(explanation, pending ? undefined : transaction, client);
    print(options, { ...explanationData(explanation), height }, (paint) =>
      outlineText(outline(explanation, transaction, state, [file, `after block ${grouped(height)}`]), paint),
    );
  });
}

export function submit(file: string, options: NodeAccess): Promise<void> {
  const { bytes } = readTransactionFile(file);
  return withClient(options, async (client) => {
    const receipt = await client.submit(bytes, { timeout: 1000 * options.timeout });
    exitWithAnswer(receipt.accepted);
    const spentBy = receipt.spentBy ? `\n  spent by ${placeOf(receipt.spentBy)}` : "";
    print(
      options,
      chainReceiptData(receipt),
      (paint) => `${receiptText(file, { ...receipt, diff: [] }, paint)}\n  ${placeOf(receipt)}${spentBy}`,
    );
  });
}

export function advance(options: AdvanceOptions): Promise<void> {
  const { node, blocks, seconds } = options;
  return withClient(options, async () => {
    const read = ({ height, time }: { height: string; time: string }) => ({
      height: natural(height),
      time: new Date(time).toISOString(),
    });
    const transport = new Transport(node, { timeout: 1000 * options.timeout });
    const reached = await transport
      .call("dev_advance", { blocks, seconds }, new AbortController().signal, read)
      .catch((error) => {
        if (error.code !== "refused") throw error;
        throw new InputError({
          message: /Method not found/.test(error.message) ? `${transport.origin} is not proviso dev` : error.message,
        });
      });
    print(options, reached, () => `block ${grouped(reached.height)}, at ${reached.time}`);
  });
}

function connectTo(url: string, { timeout }: NodeAccess, chainId?: string): Promise<Client> {
  if (timeout === 0) throw new InputError({ message: "--timeout must be at least 1" });
  return connect(url, { timeout: 1000 * timeout, chainId }).catch((error) => {
    throw error instanceof TypeError ? new InputError({ message: error.message }) : error;
  });
}

/** A node that gives no answer is no verdict, and no fault of the input. */
async function withClient(options: NodeAccess, task: (client: Client) => Promise<void>): Promise<void> {
  try {
    await task(await connectTo(options.node, options));
  } catch (error) {
    if (!(error instanceof RpcError)) throw error;
    const { code, message, pending } = error;
    process.exitCode = code === "too-large" ? Exit.badInput : Exit.fault;
    const help =
      code === "unreachable" && !pending ? "\n  = help: start a chain with proviso dev, or name one with --node" : "";
    if (options.json) print(options, { error: message, code, pending, diagnostics: [] }, () => "");
    else process.stderr.write(`error: ${printable(message)}${help}\n`);
  }
}

/** A binary file is sent as it is. */
function readTransactionFile(file: string): { transaction: Transaction; bytes: Uint8Array } {
  const content = readInput(file);
  const document = readDocument(content, readOptions(file), "transaction");
  if (document.kind !== "transaction") throw wrongKind(file, document, "one transaction");
  const { transaction } = document;
  return { transaction, bytes: binaryKind(content) ? content : encodeTransaction(transaction) };
}

/** The root, which names the protocol, the modules that name the params, and the accounts whose change is shown. A pending state cannot be read. */
async function accountsIn(
  { trees, receipt }: Explanation,
  changing: Transaction | undefined,
  client: Client,
): Promise<Map<string, Account>> {
  const modulesIn = (trace: Trace): string[] =>
    trace.kind !== "call" ? trace.children.flatMap(modulesIn) : typeof trace.code === "string" ? [trace.code] : [];
  const refusing = receipt.refusal?.trigger.kind === "guard" ? [receipt.refusal.trigger.address] : [];
  const changed = changing ? [...refusing, ...changing.proposals.map(({ address }) => address)] : [];
  const accounts = new Map<string, Account>();
  for (const address of [...new Set([ROOT, ...trees.flatMap(({ trace }) => modulesIn(trace)), ...changed])].slice(
    0,
    MOST_ACCOUNTS_READ,
  )) {
    const account = await client.account(address);
    if (account) accounts.set(address, account.stored);
  }
  return accounts;
}

function chainReceiptData(receipt: ChainReceipt): JsonObject {
  const { accepted, code, gasUsed, message, hash, height, changed, intents, spentBy } = receipt;
  return {
    accepted,
    code,
    gasUsed,
    message,
    hash,
    height,
    changed,
    intents,
    spentBy: spentBy && chainReceiptData(spentBy),
  };
}

function placeOf({ hash, height }: ChainReceipt): string {
  return `${hash}, in ${height === undefined ? "no block" : `block ${grouped(height)}`}`;
}
