#!/usr/bin/env node
import { createRequire } from "node:module";
import { Command, CommanderError } from "commander";
import { InputError } from "../client/text/diagnostic.js";
import { register as audit } from "./commands/audit.js";
import { register as build } from "./commands/build.js";
import { register as call } from "./commands/call.js";
import { register as check } from "./commands/check.js";
import { register as client } from "./commands/client.js";
import { register as component } from "./commands/component.js";
import { register as convert } from "./commands/convert.js";
import { register as dev } from "./commands/dev.js";
import { register as inspect } from "./commands/inspect.js";
import { register as keygen } from "./commands/keygen.js";
import { register as scaffold } from "./commands/new.js";
import { register as node } from "./commands/node.js";
import { register as podlog } from "./commands/podlog.js";
import { register as profile } from "./commands/profile.js";
import { register as sign } from "./commands/sign.js";
import { register as solve } from "./commands/solve.js";
import { register as store } from "./commands/store.js";
import { register as validate } from "./commands/validate.js";
import { Exit } from "./exit.js";
import { printError } from "./output.js";

// In the order that --help lists them. Each imports what is slow to load inside its action.
const commands = [
  scaffold,
  build,
  check,
  component,
  call,
  profile,
  validate,
  audit,
  inspect,
  keygen,
  sign,
  convert,
  dev,
  client,
  node,
  store,
  podlog,
  solve,
];

const { version, description } = createRequire(import.meta.url)("proviso/package.json");

const program = new Command("proviso")
  .description(description)
  .version(version)
  .option("--json", "print the result, or the error, as JSON")
  .configureHelp({ showGlobalOptions: true, subcommandTerm: (command) => command.name() })
  .configureOutput({ outputError: () => {} })
  .addHelpText("after", "\nExit codes: 0 true or accepted, 1 any other verdict or no answer, 2 bad input.")
  .exitOverride()
  .hook("preAction", (root, command) => {
    command.setOptionValue("json", root.opts().json === true);
  });

// A reader such as `head` may leave early; the exit code still gives the verdict.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code === "EPIPE") return;
  process.stderr.write(`error: cannot write the output: ${error.message}\n`);
  process.exit(Exit.fault);
});

try {
  for (const register of commands) register(program);
  await program.parseAsync();
} catch (thrown) {
  if (thrown instanceof CommanderError) reportUsage(thrown);
  else {
    printError(program.opts(), thrown instanceof Error ? thrown : new Error(String(thrown)));
    process.exitCode = thrown instanceof InputError ? Exit.badInput : Exit.fault;
  }
}

function reportUsage(error: CommanderError): void {
  if (error.exitCode === 0) return;
  process.exitCode = Exit.badInput;
  const helpWasShown = error.code === "commander.help";
  if (helpWasShown && !program.opts().json) return;
  const [, message, suggestion] = /^(?:error: )?(.*?)(?:\n\(D(id you mean .*)\))?$/s.exec(error.message) ?? [];
  const name = program.commands.find((command) => command.name() === program.args[0])?.name();
  const help = suggestion ? `d${suggestion}` : `see proviso ${name ? `${name} ` : ""}--help`;
  printError(program.opts(), new InputError({ message: helpWasShown ? "missing command" : message, help }));
}
