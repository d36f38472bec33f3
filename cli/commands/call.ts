import type { Command } from "commander";
import { exitWithAnswer } from "../exit.js";
import { type CallOptions, takesCall } from "../options.js";
import { printWarned } from "../output.js";

const HELP = `
Each argument is one JSON value. { "$bytes": "00ff" } is bytes, and { "$missing": true } a missing param.

Examples:
  proviso call std uint_equal 7 7
  proviso call build/limit.wasm within_limit '"alice"' '{ "amount": 5 }' --gas 100000`;

export function register(program: Command): void {
  takesCall(program.command("call"))
    .summary("call one predicate")
    .description("Call a predicate in the sandbox, outside any transaction, and print its verdict, gas and logs.")
    .addHelpText("after", HELP)
    .action(call);
}

async function call(file: string, written: string, texts: string[], options: CallOptions): Promise<void> {
  const [{ newerVerdict, readDirectCall }, { outcomeText }] = await Promise.all([
    import("../direct-call.js"),
    import("../../client/report/call.js"),
  ]);
  const direct = await readDirectCall(file, written, texts, options.protocol);
  const { module, name, args } = direct;
  const outcome = module.call(name, args, { gasLimit: options.gas });
  const newer =
    file === "std" && options.protocol === undefined ? newerVerdict(direct, outcome.verdict, options.gas) : [];
  printWarned(options, [...module.warnings, ...newer], { ...outcome }, (paint) => outcomeText(outcome, paint));
  exitWithAnswer(outcome.verdict === "true");
}
