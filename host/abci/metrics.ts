/* A node's figures, for Prometheus. They are drawn from the requests that it answers and the entries that it logs. */
import { once } from "node:events";
import { createServer, type Server } from "node:http";
import type { AddressInfo } from "node:net";
import type { Response } from "cosmjs-types/tendermint/abci/types";
import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from "prom-client";
import type { LogEntry } from "./log.js";

const SECONDS = [0.001, 0.005, 0.025, 0.1, 0.25, 0.5, 1, 2.5, 10];
const MAX_CONNECTIONS = 16;

export interface Position {
  readonly height: number;
  readonly protocol: number;
}

export class Metrics {
  private readonly registry = new Registry();
  private readonly server: Server = createServer((request, response) => {
    if (request.url?.split("?")[0] !== "/metrics") return void response.writeHead(404).end("see /metrics\n");
    this.registry.metrics().then(
      (text) => response.writeHead(200, { "content-type": this.registry.contentType }).end(text),
      () => response.writeHead(500).end(),
    );
  });

  private readonly transactions = this.counter("transactions", "Transactions in executed blocks", "code");
  private readonly checks = this.counter("checks", "Answers to the mempool's checks and rechecks", "code");
  private readonly queries = this.counter("queries", "Answers to queries", "code");
  private readonly events = this.counter("log_entries", "Entries in the log", "event");
  private readonly gas = this.counter("gas_used", "Gas used by committed blocks");
  private readonly writes = this.counter("writes", "Accounts written by committed blocks");
  private readonly lastCommit = this.gauge("last_commit_timestamp_seconds", "When this process last committed a block");
  private readonly snapshot = this.gauge("snapshot_height", "The height of the last snapshot that this process took");
  private readonly requests = new Histogram({
    name: "proviso_request_seconds",
    help: "The time to answer an ABCI request",
    labelNames: ["method"],
    buckets: SECONDS,
    registers: [this.registry],
  });

  constructor(position: () => Position) {
    collectDefaultMetrics({ register: this.registry });
    this.gauge("height", "The height of the last committed block", () => position().height);
    this.gauge("protocol", "The protocol of the last committed block", () => position().protocol);
  }

  async listen(host: string, port: number): Promise<AddressInfo> {
    this.server.maxConnections = MAX_CONNECTIONS;
    await once(this.server.listen({ host, port }), "listening");
    // Failing to accept a scraper is no reason to stop a validator.
    this.server.on("error", () => {});
    return this.server.address() as AddressInfo;
  }

  close(): void {
    this.server.close();
    this.server.closeAllConnections();
  }

  answered(response: Response, milliseconds: number): void {
    const [method] = Object.keys(response);
    if (method !== "flush") this.requests.observe({ method }, milliseconds / 1000);
    if (response.checkTx) this.checks.inc({ code: response.checkTx.info });
    if (response.query) this.queries.inc({ code: response.query.code });
    for (const { info } of response.finalizeBlock?.txResults ?? []) this.transactions.inc({ code: info });
  }

  logged(entry: LogEntry): void {
    this.events.inc({ event: entry.event });
    if (entry.event === "snapshot") this.snapshot.set(entry.height);
    if (entry.event !== "block") return;
    this.gas.inc(entry.gasUsed);
    this.writes.inc(entry.writes);
    this.lastCommit.setToCurrentTime();
  }

  private counter(name: string, help: string, ...labelNames: string[]): Counter {
    return new Counter({ name: `proviso_${name}_total`, help, labelNames, registers: [this.registry] });
  }

  private gauge(name: string, help: string, read?: () => number): Gauge {
    const collect = (): void => read && gauge.set(read());
    const gauge: Gauge = new Gauge({ name: `proviso_${name}`, help, collect, registers: [this.registry] });
    return gauge;
  }
}
