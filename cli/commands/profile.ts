import type { Command } from "commander";
import { exitWithAnswer } from "../exit.js";
import { type CallOptions, takesCall } from "../options.js";
import { printWarned } from "../output.js";

const HELP = `
Function names come from a .ts source, or from a module built with --names.

Example:
  proviso profile assembly/limit.ts within_limit 5 10`;

export function register(program: Command): void {
  takesCall(program.command("profile"))
    .summary("show a call's gas by function")
    .description("Make the same call as proviso call, and list the gas that each function used, dearest first.")
    .addHelpText("after", HELP)
    .action(run);
}

async function run(file: string, written: string, texts: string[], options: CallOptions): Promise<void> {
  const [{ readDirectCall }, { profile }, { profileText }] = await Promise.all([
    import("../direct-call.js"),
    import("../../host/load.js"),
    import("../../client/report/call.js"),
  ]);
  const { wasm, module, name, args } = await readDirectCall(file, written, texts, options.protocol);
  const result = profile(wasm, name, args, { gasLimit: options.gas, protocol: module.protocol });
  const { outcome, functions, hostGas } = result;
  printWarned(options, module.warnings, { ...outcome, functions, hostGas }, (paint) => profileText(result, paint));
  exitWithAnswer(outcome.verdict === "true");
}
