import type { Command } from "commander";
import type { ComponentOptions } from "../component.js";
import { protocolOption } from "../options.js";

const HELP = `
It needs jco: npm install --save-dev @bytecodealliance/jco
A component has no gas and is not reset, so its host must set its own limits and make a new instance for each call.

Example:
  proviso component build/limit.wasm`;

export function register(program: Command): void {
  program
    .command("component")
    .description("wrap a predicate module as a WebAssembly component")
    .argument("<module.wasm>", "the predicate module")
    .option("-o, --output <out.wasm>", "where to write the component (default: MODULE.component.wasm)")
    .addOption(protocolOption())
    .addHelpText("after", HELP)
    .action(async (file: string, options: ComponentOptions) => {
      await (await import("../component.js")).component(file, options);
    });
}
