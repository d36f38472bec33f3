// Prints the market as a state file. Run: npx tsx examples/orders/genesis.ts > market.json
import { MemoryState } from "proviso";
import { formatState } from "proviso/json";
import { market } from "./market.js";

process.stdout.write(formatState({ state: new MemoryState(market()) }));
