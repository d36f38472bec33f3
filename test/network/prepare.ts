/* Fetches and builds what the network tests need, ahead of them. */
import { cometbft, ics23, otherNode } from "./tools.js";

for (const tool of [cometbft, ics23, otherNode]) console.log(await tool());
