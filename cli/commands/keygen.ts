import type { Command } from "commander";
import { printable } from "../../runtime/printable.js";
import { createSecretFile } from "../files.js";
import { type OutputOptions, print } from "../output.js";

export function register(program: Command): void {
  program
    .command("keygen")
    .summary("make a signing key")
    .description("Write a new Ed25519 key to a file that only its owner can read, and print the public key.")
    .argument("<file>", "where to write it; an existing file is never replaced")
    .addHelpText("after", "\nExample:\n  proviso keygen alice.key")
    .action(keygen);
}

async function keygen(file: string, options: OutputOptions): Promise<void> {
  const { keyPair } = await import("../../host/index.js");
  const { formatKey } = await import("../../client/json/key.js");
  const { toHex } = await import("../../runtime/bytes.js");
  const key = keyPair();
  createSecretFile(file, formatKey(key));
  const publicKey = toHex(key.publicKey);
  print(options, { file, publicKey }, () => `wrote ${printable(file)}; keep it secret\npublic key ${publicKey}`);
}
