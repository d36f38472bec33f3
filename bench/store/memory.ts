import { existsSync, readFileSync } from "node:fs";

/** On Linux, without the mapped pages of the database: they are the system's file cache, which it takes back at need. */
export function memoryMiB(): number {
  const status = existsSync("/proc/self/status") ? readFileSync("/proc/self/status", "utf8") : "";
  const anonymous = /^RssAnon:\s*(\d+) kB/m.exec(status);
  return anonymous ? Number(anonymous[1]) / 1024 : process.memoryUsage.rss() / 2 ** 20;
}

/** The most that the process has held, mapped pages included. */
export function peakMiB(): number {
  return process.resourceUsage().maxRSS / 1024;
}
