import { keyPair } from "../../../host/keys.js";
import { holdsEmpty } from "../empty.js";
import { addressOf, IS_NOTEQ } from "../library.js";
import { arrange, type ContainerOrder, type Native } from "../natives.js";
import { refuse } from "../source.js";
import type { Budget } from "./budget.js";
import { join, type Node, type Site } from "./node.js";
import type { Term, Terms } from "./term.js";

const SIGNER = "_signer";
/** The predicates that give what their first argument holds under their second. */
const READERS = ["podlog_contains", "contains", "key_equals"];
const EXACT = ["podlog_equal", "podlog_sum_of", "podlog_product_of", "podlog_hash_of"];

/** Turns the natives and library calls of one procedure into checks. */
export class Checks {
  private readonly signers = new Map<Term, Node>();

  constructor(
    private readonly terms: Terms,
    private readonly budget: Budget,
  ) {}

  native(native: Native, written: readonly Term[], order: ContainerOrder, site: Site): Node {
    const { target } = native;
    const args = arrange(native, written, order);
    if (target === "true" || target === "false") return { kind: target === "true" ? "all" : "any", parts: [] };
    if (target === "signed") return this.signed(args[0], args[1], site);
    if (target === "public key") return this.publicKey(args[0], args[1], site);
    if (EXACT.includes(target) && args.some(isClock) && args.some(({ open }) => open)) {
      const message = "this ties a witness to the exact block, which a solver cannot foresee";
      site.place.source.warn(site.place.span, message, "compute the other side, and compare it with Lt or LtEq");
    }
    // Beside a constant that holds nothing empty, Podlog's equality is the library's.
    const isPlain = target.endsWith("equal") && args.some((term) => term.kind === "value" && !holdsEmpty(term.value));
    return this.library(isPlain ? target.replace("podlog_", "") : target, args, site);
  }

  library(name: string, args: readonly Term[], site: Site): Node {
    if (name === IS_NOTEQ.name) return this.isNoteq(args, site);
    const check: Node = { kind: "check", code: addressOf(name), name, args, site };
    return READERS.includes(name) ? join("all", [check, this.reading(args[0], args[1], site)]) : check;
  }

  /** What must hold for `container[key]` to be believed: a `_signer` that a solver wrote must have signed the rest. */
  reading(container: Term, key: Term, site: Site): Node {
    const { terms } = this;
    if (container.trusted || (key.kind === "value" && key.value !== SIGNER)) return { kind: "all", parts: [] };
    const name = terms.value(SIGNER);
    const signed = this.signers.get(container) ?? this.signed(container, terms.field(container, name), site);
    this.signers.set(container, signed);
    if (key === name) return signed;
    const isSigner = join("all", [this.library("equal", [key, name], site), signed]);
    return join("any", [this.library("not_equal", [key, name], site), isSigner]);
  }

  private signed(value: Term, key: Term, site: Site): Node {
    const isNamed = value.kind === "slot" && value.role !== "parameter";
    const signature = this.terms.slot("signature", `${isNamed ? value.name : site.owner}.signature`);
    return this.library("signed_by", [value, key, signature], site);
  }

  private publicKey(key: Term, secret: Term, site: Site): Node {
    if (secret.kind !== "value") {
      const help = "calldata and state are public; ask for a signature, with SignedBy or require_ed25519_signature";
      refuse(site.place, "this would publish a secret key", help);
    }
    if (!(secret.value instanceof Uint8Array && secret.value.length === 32)) {
      refuse(site.place, "a secret key is an Ed25519 seed of 32 bytes", "proviso keygen makes one");
    }
    this.budget.spend(400);
    return this.library("equal", [key, this.terms.value(keyPair(secret.value).publicKey)], site);
  }

  private isNoteq([value, domain, ...exclusions]: readonly Term[], site: Site): Node {
    const distinct = [value, ...exclusions];
    const pairs = distinct.flatMap((a, i) => distinct.slice(i + 1).map((b) => [a, b]));
    this.budget.spend(pairs.length);
    const differences = pairs.map((pair) => this.library("not_equal", pair, site));
    return join("all", [this.library("member", [value, domain], site), ...differences]);
  }
}

function isClock(term: Term): boolean {
  return term.kind === "outside" && (term.param.kind === "time" || term.param.kind === "height");
}
