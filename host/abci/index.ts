export type { LogEntry } from "./log.js";
export { type AbciOptions, type AbciServer, serveAbci } from "./server.js";
