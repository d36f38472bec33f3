import { execFileSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { findChromium } from "./chromium.js";

function run(command: string, ...args: string[]): void {
  execFileSync(command, args, { stdio: "inherit" });
}

if (!findChromium()) {
  // Ubuntu's package is only a snap, which does not run in a container.
  if (existsSync("/etc/os-release") && /^ID="?debian/m.test(readFileSync("/etc/os-release", "utf8"))) {
    run(fileURLToPath(new URL("install-packages.sh", import.meta.url)), "chromium", "fonts-dejavu-core");
  } else run("npx", "playwright-core", "install", "--with-deps", "chromium");
}
console.log(`Chromium: ${findChromium()}`);
