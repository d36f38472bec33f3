import { any, genesis, type Value } from "proviso";
import { Accounts } from "proviso/solver";

export interface Port {
  name: string;
  region: string;
  /** A field that holds an address is an edge. */
  operator?: string;
}

/** An account with two addresses is an edge with attributes. */
export interface Route {
  from: string;
  to: string;
  days: number;
}

const route = (from: string, to: string, days: number): Value => ({ from: `/ports/${from}`, to: `/ports/${to}`, days });

const STATES: Record<string, Value> = {
  "/operators": null,
  "/operators/tern": { name: "Tern & Petrel" },
  "/ports": null,
  "/ports/aberdeen": { name: "Aberdeen", region: "north", operator: "/operators/tern" },
  "/ports/bergen": { name: "Bergen", region: "north", operator: "/operators/tern" },
  "/ports/esbjerg": { name: "Esbjerg", region: "north" },
  "/ports/tromso": { name: "Tromsø", region: "north" },
  "/ports/cadiz": { name: "Cádiz", region: "south" },
  "/ports/tangier": { name: "Tangier", region: "south" },
  "/routes": null,
  "/routes/1": route("aberdeen", "bergen", 2),
  "/routes/2": route("bergen", "tromso", 3),
  "/routes/3": route("aberdeen", "tromso", 7),
  "/routes/4": route("esbjerg", "aberdeen", 2),
  "/routes/5": route("cadiz", "tangier", 1),
};

export function network(): Accounts {
  const accounts = Object.entries(STATES).map(([address, state]) => [address, { state, predicates: any() }]);
  return new Accounts(genesis({ accounts: Object.fromEntries(accounts) }), { edges: { "/routes": ["from", "to"] } });
}
