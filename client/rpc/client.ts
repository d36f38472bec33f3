import { checkAddress, ROOT } from "../../host/address.js";
import { type IntentOptions, intent } from "../../host/intent.js";
import { checkOptions } from "../../host/options.js";
import { transaction } from "../../host/transaction.js";
import type { Value } from "../../host/value/types.js";
import { checkNatural, type Intent, intentId } from "../../host/wire/intent.js";
import { encodeTransaction, type Transaction } from "../../host/wire/transaction.js";
import { fromHex, toHex } from "../../runtime/bytes.js";
import { quote } from "../../runtime/printable.js";
import { type Attempt, fitGas } from "../gas-limit.js";
import { type ChainAccount, chainAccount, type Header, type ProvenAnswer, verifyAnswer } from "./account.js";
import { abortable, type CallOptions, checkDuration, pauses, withDeadline } from "./deadline.js";
import { isPassing, RpcError } from "./error.js";
import { type BlockReceipt, type ChainReceipt, History } from "./history.js";
import { type ChainStatus, Queries, type Simulation } from "./queries.js";
import { type Connection, Submission } from "./submit.js";
import { natural, Transport, type TransportOptions } from "./transport.js";
import { Watch, type WatchOptions } from "./watch.js";

/** Gives the header of a block from a source that you trust, such as a light client. */
export type TrustedHeaders = (height: number) => Header | Promise<Header>;

export interface ConnectOptions extends TransportOptions {
  /** Refuses a node of any other chain. */
  readonly chainId?: string;
  /** In milliseconds, the longest pause between two looks at the chain while waiting: 250 unless given. */
  readonly pollInterval?: number;
  /** With it, `get` and `account` give only what such a header proves. */
  readonly trust?: TrustedHeaders;
  /** Aborts the connecting, and no later call. */
  readonly signal?: AbortSignal;
}

export interface ReadOptions extends CallOptions {
  /** Checks the answer against the header of the block after it. */
  readonly trust?: TrustedHeaders;
}

export interface SimulateOptions extends CallOptions {
  /** Runs it after the transactions in the node's mempool, and not on the last block's state. */
  readonly pending?: boolean;
  /** Adds `trees`, with each call's verdict, params and gas. */
  readonly explain?: boolean;
}

export interface AccountPage {
  readonly accounts: readonly ChainAccount[];
  /** The next page's `after`. Undefined on the last. */
  readonly next: string | undefined;
}

/** A transaction, its bytes, or its parts with the gas limit left out. */
export type Submittable = Partial<Transaction> | Uint8Array;

const CALL_OPTIONS = ["timeout", "signal"];
const WAIT_TIMEOUT = 60_000;
const INTENT_LIFETIME = 300;

/**
 * Connects to a node's CometBFT RPC, or to `proviso dev`. The client holds nothing open, so it needs no closing.
 *
 * @example
 * const client = await connect("http://127.0.0.1:26657");
 * const { intent, proposals } = payment({ ...(await client.terms()), from: "/coin/ann", to: "/coin/ben", amount: 5 });
 * const receipt = await client.submit({ intents: [sign(intent, devKey("ann"))], proposals });
 * receipt.code; // "accepted"
 */
export async function connect(
  url: string | URL = "http://127.0.0.1:26657",
  options: ConnectOptions = {},
): Promise<Client> {
  checkOptions("connect", options, [...CALL_OPTIONS, "chainId", "pollInterval", "trust", "headers", "fetch"]);
  const transport = new Transport(url, options);
  const queries = new Queries(transport);
  const pollInterval = checkDuration(options.pollInterval ?? 250, "pollInterval");
  const status = await withDeadline(
    `answer from ${transport.origin}`,
    transport.timeout,
    options.signal,
    async (signal) => {
      await queries.height(signal);
      return queries.status(signal);
    },
  );
  if (options.chainId !== undefined && options.chainId !== status.chainId) {
    const chains = `${quote(status.chainId)}, not ${quote(options.chainId)}`;
    throw new RpcError("refused", `${transport.origin} is a node of the chain ${chains}`);
  }
  return new Client(
    { transport, queries, history: new History(transport, queries), pollInterval },
    status,
    options.trust,
  );
}

/** Every call that gets no answer throws an `RpcError`. */
export class Client {
  readonly chainId: string;
  readonly #connection: Connection;
  readonly #checkGas: number | undefined;
  readonly #trust: TrustedHeaders | undefined;

  /** @internal */
  constructor(connection: Connection, status: ChainStatus, trust: TrustedHeaders | undefined) {
    this.chainId = status.chainId;
    this.#connection = connection;
    this.#checkGas = status.checkGas;
    this.#trust = trust;
  }

  status(options: CallOptions = {}): Promise<ChainStatus> {
    return this.#read("status", options, [], (signal) => this.#connection.queries.status(signal));
  }

  /** An account's decoded state, or undefined if there is no such account. */
  async get(address: string, options: ReadOptions = {}): Promise<Value | undefined> {
    return (await this.account(address, options))?.state;
  }

  account(address: string, options: ReadOptions = {}): Promise<ChainAccount | undefined> {
    const { trust = this.#trust } = options;
    return this.#read("account", options, ["trust"], async (signal) => {
      if (trust !== undefined) {
        if (typeof trust !== "function") throw new TypeError("trust must be a function from a height to its header");
        const answer = await this.prove(address, { signal, timeout: options.timeout });
        return verifyAnswer(answer, await abortable(Promise.resolve(trust(answer.height + 1)), signal));
      }
      const { account, height } = await this.#connection.queries.account(checkAddress(address), signal);
      return account && chainAccount(address, account, height);
    });
  }

  /** The node's answer with its proof, for `verifyAnswer`. Nothing in it is checked yet. */
  prove(address: string, options: CallOptions = {}): Promise<ProvenAnswer> {
    return this.#read("prove", options, [], (signal) =>
      this.#connection.queries.account(checkAddress(address), signal, true),
    );
  }

  /** A block's header, on this node's word. It waits for a block that is yet to come. */
  header(height: number, options: CallOptions = {}): Promise<Header & { readonly time: Date }> {
    type Json = { header: { height: string; app_hash: string; time: string } };
    const read = ({ header }: Json) => ({
      height: natural(header.height),
      appHash: header.app_hash,
      time: new Date(header.time),
    });
    return this.#wait(`block ${height}`, "header", options, async (signal) => {
      const params = { height: String(checkNatural(height, "a height")) };
      return this.#connection.transport.read("header", params, signal, read).catch((error) => {
        // The words of a node, and those of a light client's proxy.
        if (!/must be less than or equal to the current|height requested is too high/.test(error.message)) throw error;
        return PENDING;
      });
    });
  }

  /** The accounts at or below an address, in order, as many as the node gives at once. */
  page(prefix: string = ROOT, options: CallOptions & { readonly after?: string } = {}): Promise<AccountPage> {
    return this.#read("page", options, ["after"], async (signal) => {
      const after = options.after === undefined ? undefined : checkAddress(options.after);
      const { accounts, more, height } = await this.#connection.queries.page(checkAddress(prefix), after, signal);
      return {
        accounts: accounts.map((account) => chainAccount(account.address, account, height)),
        next: more ? accounts.at(-1)?.address : undefined,
      };
    });
  }

  /** All the accounts at or below an address. The time-out is for each page, and pages may come from different heights. */
  async *list(
    prefix: string = ROOT,
    options: CallOptions & { readonly after?: string } = {},
  ): AsyncGenerator<ChainAccount, void> {
    let { after } = options;
    do {
      const page = await this.page(prefix, { ...options, after });
      yield* page.accounts;
      after = page.next;
    } while (after !== undefined);
  }

  /** The chain id and an expiry, to spread into a builder's options. `blocks` is the lifetime: 300 unless given. */
  terms(options: CallOptions & { readonly blocks?: number } = {}): Promise<{ chainId: string; expiry: number }> {
    return this.#read("terms", options, ["blocks"], async (signal) => {
      const blocks = checkNatural(options.blocks ?? INTENT_LIFETIME, "blocks");
      return { chainId: this.chainId, expiry: (await this.#connection.queries.height(signal)) + blocks };
    });
  }

  /** `intent`, with this chain's id, and with the expiry of `terms` unless one is given. */
  async intent(
    parts: Omit<IntentOptions, "chainId" | "expiry"> & { readonly expiry?: number },
    options: CallOptions & { readonly blocks?: number } = {},
  ): Promise<Intent> {
    return intent({ chainId: this.chainId, ...parts, expiry: parts.expiry ?? (await this.terms(options)).expiry });
  }

  /** `transaction`, with a gas limit from a dry run on the pending state, unless one is given. */
  transaction(parts: Partial<Transaction>, options: CallOptions = {}): Promise<Transaction> {
    return this.#read("transaction", options, [], async (signal) => {
      if (parts.gasLimit !== undefined || this.#checkGas === undefined) return transaction(parts);
      const { gasLimit } = await this.#fitGas(transaction(parts), true, signal);
      return transaction({ ...parts, gasLimit });
    });
  }

  /** Judges a transaction as the next block would, and changes nothing, not even the mempool's view. */
  simulate(input: Submittable, options: SimulateOptions = {}): Promise<Simulation> {
    return this.#read("simulate", options, ["pending", "explain"], async (signal) => {
      if (input instanceof Uint8Array) return this.#simulate(input, options, signal);
      const whole = transaction(input);
      const fitted = input.gasLimit === undefined ? await this.#fitGas(whole, options.pending, signal) : undefined;
      if (fitted && !options.explain) return fitted.receipt;
      return this.#simulate(
        encodeTransaction({ ...whole, gasLimit: fitted?.gasLimit ?? whole.gasLimit }),
        options,
        signal,
      );
    });
  }

  /**
   * Sends a transaction, and gives the receipt from its block, or the mempool's rejection. It outlasts lost connections
   * and a full mempool until its time-out. Submitting an accepted transaction again gives the same receipt.
   */
  async submit(input: Submittable, options: CallOptions = {}): Promise<ChainReceipt> {
    checkOptions("submit", options, CALL_OPTIONS);
    return withDeadline("verdict", options.timeout ?? WAIT_TIMEOUT, options.signal, async (signal) => {
      const unhurried = { signal, timeout: Number.POSITIVE_INFINITY };
      const bytes = input instanceof Uint8Array ? input : encodeTransaction(await this.transaction(input, unhurried));
      return new Submission(this.#connection, bytes, signal).run();
    });
  }

  /**
   * The receipt of whichever transaction spends an intent, in the past or the future. Given the intent and not only its
   * id, it gives undefined once the intent has expired unspent.
   */
  async waitForIntent(
    sought: Intent | Uint8Array | string,
    options: CallOptions = {},
  ): Promise<BlockReceipt | undefined> {
    const isId = typeof sought === "string" || sought instanceof Uint8Array;
    const id = typeof sought === "string" ? fromHex(sought.toLowerCase()) : isId ? sought : intentId(sought);
    if (id?.length !== 32) throw new TypeError("an intent's id is 32 bytes, or 64 digits of hex");
    const expiry = isId ? undefined : sought.expiry;
    let floor = 0;
    return this.#wait(`transaction with the intent ${toHex(id)}`, "waitForIntent", options, async (signal) => {
      const { receipt, height } = await this.#connection.history.spender(id, expiry, floor, signal);
      floor = height;
      return receipt ?? (expiry !== undefined && height >= expiry ? undefined : PENDING);
    });
  }

  /** The receipt of each accepted transaction that changes an account from now on, once and in order. */
  watch(address: string, options: WatchOptions = {}): AsyncGenerator<BlockReceipt, void> {
    checkOptions("watch", options, [...CALL_OPTIONS, "below", "after"]);
    const { below = false, after, timeout = WAIT_TIMEOUT, signal = new AbortController().signal } = options;
    const watch = new Watch(this.#connection, checkAddress(address), below, this.#checkGas !== undefined, signal);
    checkDuration(timeout, "timeout");
    // "Now" is the time of this call, and not that of the first `next`, which is where a failure is thrown.
    const start =
      after === undefined ? this.#connection.queries.height(signal) : Promise.resolve(checkNatural(after, "after"));
    start.catch(() => {});
    return watch.from(start, timeout);
  }

  /** It searches below the usual gas limit first, since a node checks such a transaction sooner. */
  async #fitGas(whole: Transaction, pending: boolean | undefined, signal: AbortSignal): Promise<Attempt<Simulation>> {
    const fit = async (most: number): Promise<Attempt<Simulation>> => {
      const search = fitGas<Simulation>(most);
      let step = search.next();
      while (!step.done) {
        step = search.next(
          await this.#simulate(encodeTransaction({ ...whole, gasLimit: step.value }), { pending }, signal),
        );
      }
      return step.value;
    };
    const most = this.#checkGas ?? whole.gasLimit;
    const usual = await fit(Math.min(whole.gasLimit, most));
    return usual.receipt.code === "out-of-gas" && usual.gasLimit < most ? fit(most) : usual;
  }

  async #simulate(bytes: Uint8Array, options: SimulateOptions, signal: AbortSignal): Promise<Simulation> {
    const { queries, pollInterval } = this.#connection;
    const pause = pauses(4 * pollInterval, signal);
    for (;;) {
      try {
        return await queries.simulate(bytes, options, signal);
      } catch (error) {
        if (!(error instanceof RpcError && error.code === "busy")) throw error;
        await pause().catch((end: RpcError) => Promise.reject(end.code === "timeout" ? error : end));
      }
    }
  }

  async #read<T>(
    name: string,
    options: CallOptions,
    others: readonly string[],
    task: (signal: AbortSignal) => Promise<T>,
  ): Promise<T> {
    checkOptions(name, options, [...CALL_OPTIONS, ...others]);
    const { origin, timeout } = this.#connection.transport;
    return withDeadline(`answer from ${origin}`, options.timeout ?? timeout, options.signal, task);
  }

  /** Looks again and again, through passing failures, until `look` has an answer. */
  async #wait<T>(
    awaited: string,
    name: string,
    options: CallOptions,
    look: (signal: AbortSignal) => Promise<T | typeof PENDING>,
  ): Promise<T> {
    checkOptions(name, options, CALL_OPTIONS);
    return withDeadline(awaited, options.timeout ?? WAIT_TIMEOUT, options.signal, async (signal) => {
      for (const pause = pauses(this.#connection.pollInterval, signal); ; ) {
        let setback: RpcError | undefined;
        try {
          const found = await look(signal);
          if (found !== PENDING) return found;
        } catch (error) {
          if (signal.aborted || !isPassing(error)) throw error;
          setback = error;
        }
        await pause().catch((end: RpcError) => Promise.reject((end.code === "timeout" && setback) || end));
      }
    });
  }
}

const PENDING: unique symbol = Symbol("not yet");
