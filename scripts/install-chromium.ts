import { execFileSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { findChromium } from "./chromium.js";

function run(command: string, ...args: string[]): void {
  execFileSync(command, args, { stdio: "inherit" });
}

function apt(...args: string[]): void {
  const command = ["DEBIAN_FRONTEND=noninteractive", "apt-get", ...args];
  if (process.getuid?.() === 0) run("env", ...command);
  else run("sudo", "env", ...command);
}

if (!findChromium()) {
  // Ubuntu's package is only a snap, which does not run in a container.
  if (existsSync("/etc/os-release") && /^ID="?debian/m.test(readFileSync("/etc/os-release", "utf8"))) {
    apt("update");
    apt("install", "--yes", "--no-install-recommends", "chromium", "fonts-dejavu-core");
  } else run("npx", "playwright-core", "install", "--with-deps", "chromium");
}
console.log(`Chromium: ${findChromium()}`);
