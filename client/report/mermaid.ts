import { parentOf } from "../../host/address.js";
import type { Account, State } from "../../host/state.js";
import { type Call, childrenOf, type Tree, visitAddresses } from "../../host/tree.js";
import { isWasm } from "../json/bytes.js";
import { guardOf } from "../json/tree.js";
import { counted } from "../text/count.js";
import { clip } from "../text/index.js";
import { previewCode } from "./preview.js";

// Mermaid's defaults for `maxEdges` and `maxTextSize`, past which it draws nothing.
const MAX_EDGES = 500;
const MAX_TEXT = 50_000;
const ROOM_FOR_NOTE = 300;

const ARROWS = { code: "-->", reference: "-.->", parent: "===" } as const;

interface Edge {
  readonly arrow: keyof typeof ARROWS;
  /** An address, or the name of an embedded module. */
  readonly target: string;
  readonly labels: Set<string>;
}

/** A flowchart of accounts, the code that their guards call, and the accounts that those calls refer to. */
export function mermaid(accounts: readonly (readonly [string, Account])[], state: State): string {
  const lines = ["flowchart LR", "  classDef absent stroke-dasharray: 4 4"];
  const ids = new Map<string, string>();
  let edgeCount = 0;
  let length = 0;
  // A module's account appears once a guard calls it, which keeps the unused part of the library out.
  const drawn = accounts.filter(([, account]) => !isWasm(account.state) || hasCalls(account));

  for (const [i, [address, account]] of drawn.entries()) {
    const added: string[] = [];
    const idOf = (name: string): string => {
      const id = ids.get(name) ?? `n${ids.size}`;
      if (!ids.has(name)) added.push(`  ${id}${shapeOf(name, state)}`);
      ids.set(name, id);
      return id;
    };
    const own = idOf(address);
    const edges = edgesOf(address, account, state);
    for (const { arrow, target, labels } of edges) {
      const label = labels.size > 0 ? `|"${escaped(clip([...labels].join(", "), 80))}"|` : "";
      const [from, to] = arrow === "parent" ? [idOf(target), own] : [own, idOf(target)];
      added.push(`  ${from} ${ARROWS[arrow]}${label} ${to}`);
    }
    edgeCount += edges.length;
    length += added.join("\n").length + 1;
    if (edgeCount > MAX_EDGES || length > MAX_TEXT - ROOM_FOR_NOTE) {
      lines.push(`  more["${counted(drawn.length - i, "more account")} not drawn: narrow with --under"]:::absent`);
      break;
    }
    lines.push(...added);
  }
  return lines.join("\n");
}

function hasCalls({ predicates }: Account): boolean {
  return callsOf(guardOf(predicates)).length > 0;
}

function shapeOf(name: string, state: State): string {
  const label = `"${escaped(name)}"`;
  if (!name.startsWith("/")) return `[[${label}]]`;
  const account = state.get(name);
  return account === undefined ? `(${label}):::absent` : isWasm(account.state) ? `[[${label}]]` : `(${label})`;
}

function edgesOf(address: string, { predicates }: Account, state: State): Edge[] {
  const edges = new Map<string, Edge>();
  const add = (arrow: Edge["arrow"], target: string, label?: string): void => {
    const edge = edges.get(arrow + target) ?? { arrow, target, labels: new Set<string>() };
    if (label) edge.labels.add(label);
    edges.set(arrow + target, edge);
  };
  let parent = parentOf(address);
  while (parent !== undefined && !state.get(parent)) parent = parentOf(parent);
  if (parent !== undefined) add("parent", parent);
  for (const call of callsOf(guardOf(predicates))) {
    add("code", previewCode(call.code), call.name);
    visitAddresses(call, (target, as) => {
      if (as !== "code" && target !== address) add("reference", target, as);
    });
  }
  return [...edges.values()];
}

function callsOf(tree: Tree | undefined): Call[] {
  if (tree === undefined) return [];
  return tree.kind === "call" ? [tree] : childrenOf(tree).flatMap(callsOf);
}

/** Labels are read as Markdown, where `_` makes emphasis unless it is inside a word. An entity code stays text. */
function escaped(text: string): string {
  return text.replace(/(?<![a-z\d])_|_(?![a-z\d])|[^\w /.,…-]/giu, (c) => `#${c.codePointAt(0)};`);
}
