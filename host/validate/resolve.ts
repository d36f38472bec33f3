import { equalBytes } from "../../runtime/bytes.js";
import type { Param, Source } from "../param.js";
import type { Proposal } from "../proposal.js";
import { encode } from "../value/encode.js";
import { canonicalIfValid, findField } from "../value/field.js";
import type { Decoded } from "../wire/transaction.js";
import type { BlockContext } from "./collect.js";
import type { Guard } from "./guard.js";
import type { Meter } from "./meter.js";
import type { Trigger } from "./receipt.js";
import { Rivals } from "./rivals.js";

type Kind = Source["kind"];

/** A param as a predicate receives it. It is missing when it has neither `data` nor `change`. */
export interface Resolved {
  readonly kind: Kind;
  /** The value, the account's state, or the state that the proposal writes. */
  readonly data: Uint8Array | undefined;
  readonly address: string | undefined;
  readonly change: Exclude<Proposal["change"], "edit"> | undefined;
  /** For a proposal, the state before. */
  readonly current: Uint8Array | undefined;
  /** For a proposal, how many other intents and guards name it. */
  readonly rivals: number;
  /** For a field of a proposal, under a protocol with claims: the encoded keys that lead to it. */
  readonly path?: readonly Uint8Array[];
}

function plain(kind: Kind, data: Uint8Array | undefined, address?: string, rivals = 0): Resolved {
  return { kind, data, address, change: undefined, current: undefined, rivals };
}

/** The position of the first proposal whose address is not less than the given text. */
export function lowerBound(proposals: readonly Proposal[], address: string): number {
  let low = 0;
  for (let high = proposals.length; low < high; ) {
    const middle = (low + high) >> 1;
    if (proposals[middle].address < address) low = middle + 1;
    else high = middle;
  }
  return low;
}

export class Resolver {
  /** The calldata that guards see: undefined for a key on which intents disagree. */
  private shared: Map<string, Uint8Array | undefined> | undefined;
  private rivals: Rivals | undefined;
  /** The canonical form of each state that a field has used: undefined for one that is no value. */
  private states: Map<Uint8Array, Uint8Array | undefined> | undefined;

  constructor(
    private readonly transaction: Decoded,
    private readonly guards: readonly Guard[],
    private readonly context: BlockContext,
    private readonly meter: Meter,
  ) {}

  resolve({ source }: Param, trigger: Trigger): Resolved {
    this.meter.charge(this.meter.prices.param);
    switch (source.kind) {
      case "inline":
        return plain("inline", source.bytes);
      case "account":
        return plain("account", this.meter.read(source.address)?.state, source.address);
      case "proposal":
        return this.proposal(source.address, trigger);
      case "calldata":
        return plain("calldata", this.calldata(source.key, trigger));
      case "height":
      case "time":
        return plain(source.kind, this.clock(source.kind));
      case "field": {
        const base = this.resolve(source.base, trigger);
        const key = this.resolve(source.key, trigger);
        const { address, change, rivals } = base;
        // Without a key there is nothing to say of the proposal either, so the whole param is missing.
        if (key.data === undefined) return plain("field", undefined, address, rivals);
        const data = this.field(base.data, base.kind, key.data, key.kind);
        const current = this.field(base.current, base.kind, key.data, key.kind);
        const found: Resolved = { kind: "field", data, address, change, current, rivals };
        if (change === undefined || !this.meter.protocol.callPrices.claim) return found;
        return { ...found, path: [...(base.path ?? []), this.states?.get(key.data) ?? key.data] };
      }
    }
  }

  private clock(kind: "height" | "time"): Uint8Array {
    this.meter.charge(this.meter.prices.field);
    this.meter.sawClock = true;
    return encode(this.context[kind]);
  }

  private proposal(address: string, trigger: Trigger): Resolved {
    const { intents, proposals } = this.transaction;
    this.rivals ??= new Rivals(intents, this.guards);
    const rivals = this.rivals.of(address, trigger);
    const found = proposals[lowerBound(proposals, address)];
    if (found?.address !== address) return plain("proposal", undefined, address, rivals);
    const current = this.meter.read(address)?.state;
    return {
      kind: "proposal",
      data: found.state,
      address,
      change: found.change as Resolved["change"],
      current,
      rivals,
    };
  }

  private calldata(key: string, trigger: Trigger): Uint8Array | undefined {
    const { intents } = this.transaction;
    if (trigger.kind === "intent") return intents[trigger.index].calldata.get(key)?.bytes;
    if (this.shared === undefined) {
      this.shared = new Map();
      for (const { calldata } of intents) {
        for (const [name, { bytes }] of calldata) {
          const earlier = this.shared.has(name) ? this.shared.get(name) : bytes;
          this.shared.set(name, earlier && equalBytes(earlier, bytes) ? earlier : undefined);
        }
      }
    }
    return this.shared.get(key);
  }

  private field(container: Uint8Array | undefined, from: Kind, key: Uint8Array, keyFrom: Kind): Uint8Array | undefined {
    if (container === undefined) return undefined;
    this.meter.charge(this.meter.prices.field + (container.length + key.length) * this.meter.prices.fieldByte);
    const whole = this.canonical(container, from);
    const sought = this.canonical(key, keyFrom);
    return whole && sought && findField(whole, sought, this.meter.protocol);
  }

  /** Only a state can be invalid or out of order, and finding that out costs more than a look-up pays. */
  private canonical(bytes: Uint8Array, from: Kind): Uint8Array | undefined {
    if (from !== "account" && from !== "proposal") return bytes;
    this.states ??= new Map();
    if (!this.states.has(bytes)) this.states.set(bytes, canonicalIfValid(bytes, this.meter.protocol));
    return this.states.get(bytes);
  }
}
