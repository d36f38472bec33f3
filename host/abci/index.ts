export type { LogEntry } from "./application.js";
export { type AbciOptions, type AbciServer, serveAbci } from "./server.js";
