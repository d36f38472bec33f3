import { type Document, readDocument } from "../client/json/document.js";
import { libraryManifest } from "../client/json/library.js";
import type { Json } from "../client/json/print.js";
import type { StateFile } from "../client/json/state.js";
import { writeTime } from "../client/json/time.js";
import { writeValue } from "../client/json/value.js";
import { parseManifest } from "../client/manifest/parse.js";
import { mermaid } from "../client/report/mermaid.js";
import { moduleData, moduleHead, moduleText } from "../client/report/module.js";
import * as overview from "../client/report/overview.js";
import { hashOf } from "../client/report/preview.js";
import { grouped } from "../client/text/count.js";
import { InputError, printable, quote } from "../client/text/index.js";
import { isAddress, notAnAddress, ROOT } from "../host/address.js";
import { libraryOf } from "../host/library.js";
import { type Account, protocolOf } from "../host/state.js";
import type { Value } from "../host/value/types.js";
import { AdmissionError } from "../runtime/admission-error.js";
import { toHex } from "../runtime/bytes.js";
import { chosenProtocol, NEWEST } from "../runtime/protocol.js";
import { readInput, readOptions, wrongKind } from "./documents.js";
import { exitWithAnswer } from "./exit.js";
import { growthWarnings } from "./growth.js";
import { admitModule } from "./module.js";
import { type OutputOptions, print, printWarned } from "./output.js";

export interface InspectOptions extends OutputOptions {
  mermaid?: boolean;
  overview?: boolean;
  under?: string;
  protocol?: number;
}

export async function inspect(file: string, options: InspectOptions): Promise<void> {
  if (options.mermaid && options.overview) throw new InputError({ message: "give --mermaid or --overview, not both" });
  const forState = options.mermaid || options.overview || options.under !== undefined;
  if (file === "std" && !forState) {
    inspectLibrary(options);
    return;
  }
  const document = read(file);
  const { kind } = document;
  if (forState && kind !== "state")
    throw wrongKind(file, document, "a state", "--mermaid, --overview and --under need a state file");

  if (kind === "module") inspectModule(file, document.wasm, options);
  else if (kind === "state") await inspectState(document.file, options);
  else if (kind === "key") {
    const publicKey = toHex(document.key.publicKey);
    print(options, { kind, publicKey }, () => `public key ${publicKey}`);
  } else if (kind === "intent") {
    const { intent } = document;
    print(options, { kind, ...overview.intentData(intent) }, (paint) => overview.intentText(intent, paint));
  } else {
    const all = kind === "transaction" ? [document.transaction] : document.transactions;
    const data = options.json ? all.map(overview.transactionData) : [];
    print(options, kind === "transaction" ? { kind, ...data[0] } : { kind, transactions: data }, (paint) =>
      all.map((transaction) => overview.transactionText(transaction, paint)).join("\n\n"),
    );
  }
}

function read(file: string): Document {
  if (/\.ts$/i.test(file)) {
    throw new InputError({
      message: "this is source code",
      file,
      help: "inspect the module that proviso build writes",
    });
  }
  if (/\.podl(og|ang)$/.test(file)) {
    throw new InputError({
      message: "this is Podlog",
      file,
      help: "use proviso podlog check, or proviso podlog compile",
    });
  }
  const bytes = readInput(file);
  return file.endsWith(".wasm") ? { kind: "module", wasm: bytes } : readDocument(bytes, readOptions(file), "state");
}

function inspectModule(file: string, wasm: Uint8Array, options: InspectOptions): void {
  try {
    const module = admitModule(wasm, options.protocol);
    const { protocol } = module;
    const warnings = [...module.warnings, ...growthWarnings(wasm, module)];
    const manifest = parseManifest(module.manifest);
    const needs = options.protocol === undefined && protocol > 1 ? `\n\nIt needs protocol ${protocol}.` : "";
    printWarned(
      options,
      warnings,
      { kind: "module", protocol, ...moduleData(wasm, manifest) },
      (paint) => moduleText(file, wasm, manifest, paint) + needs,
    );
  } catch (error) {
    if (!(error instanceof AdmissionError)) throw error;
    const { code, message } = error;
    const data = { kind: "module", admitted: false, sha256: hashOf(wasm), size: wasm.length, code, message };
    print(options, data, (paint) => {
      return `${moduleHead(file, wasm, paint)}\n\n${paint.red(`refused (${code}):`)} ${printable(message)}`;
    });
    exitWithAnswer(false);
  }
}

function inspectLibrary(options: InspectOptions): void {
  const modules = libraryOf(chosenProtocol(options.protocol ?? NEWEST.version)).map(
    (module) => [module.address, module.wasm(), libraryManifest(module)] as const,
  );
  const data = modules.map(([address, wasm, manifest]) => ({ address, ...moduleData(wasm, manifest) }));
  print(options, { kind: "library", modules: data }, (paint) =>
    modules.map((module) => moduleText(...module, paint)).join("\n\n"),
  );
}

async function summarize(accounts: [string, Account][], options: InspectOptions): Promise<void> {
  const { Accounts } = await import("../client/solver/accounts/accounts.js");
  const { groups, references, text } = new Accounts(accounts).overview();
  const json = (value?: Value): Json | undefined => (value === undefined ? undefined : writeValue(value));
  const listed = groups.map((group) => ({
    ...group,
    fields: group.fields.map((field) => ({ ...field, min: json(field.min), max: json(field.max) })),
  }));
  print(options, { kind: "state", groups: listed, references }, () => text);
}

async function inspectState({ state, chainId, height, time }: StateFile, options: InspectOptions): Promise<void> {
  const { under = ROOT } = options;
  if (!isAddress(under)) throw new InputError({ message: `--under: ${notAnAddress(under)}` });
  const accounts = [...state.list(under)];
  if (options.overview) return summarize(accounts, options);
  if (options.mermaid) {
    const diagram = mermaid(accounts, state);
    print(options, { kind: "state", mermaid: diagram }, () => diagram);
    return;
  }
  const { version: protocol, marksRoot } = protocolOf(state);
  const facts = [
    ...(marksRoot ? [`protocol ${protocol}`] : []),
    ...(chainId === undefined ? [] : [`chain ${quote(chainId)}`]),
    ...(height === undefined ? [] : [`height ${grouped(height)}`]),
  ];
  const listed = options.json ? overview.accountsData(accounts) : [];
  const data = { kind: "state", protocol, chainId, height, time: time && writeTime(time), accounts: listed };
  print(options, data, (paint) => overview.accountsText(accounts, facts, paint));
}
