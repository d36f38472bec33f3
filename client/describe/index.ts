import type { Intent } from "../../host/wire/intent.js";
import { printable } from "../../runtime/printable.js";
import { warningFor } from "./bounds.js";
import { type Sentence, sentenceLines, sentencesOf } from "./lines.js";

export type { Sentence };

/** What a signature on an intent consents to. All its text is printable, but still needs escaping in a page. */
export interface Description {
  /** Where and until when the intent can be used, and which accounts the signature unlocks. */
  readonly summary: string;
  /** What must hold of any transaction that uses the intent. Those of depth 0 all do. */
  readonly sentences: readonly Sentence[];
  /** One for each authorized account whose change the intent is not known to bound. */
  readonly warnings: readonly string[];
  /** The summary and the sentences, as an indented list that marks what is not explained. */
  readonly text: string;
}

/**
 * Says in plain sentences what an intent allows, for a wallet to show before it signs. It reads no chain.
 *
 * @example
 * const expects = std.losesAtMost(proposal("/usd/ann"), 100);
 * describe(intent({ chainId: "demo", expiry: 9, expects })).sentences[0].text; // "/usd/ann loses at most 100"
 */
export function describe(intent: Intent): Description {
  if (!Array.isArray(intent?.authorizes) || !intent.expects) throw new TypeError("describe takes an intent");
  const { chainId, expiry, authorizes, expects } = intent;
  const unlocked =
    authorizes.length > 0 ? `A signature unlocks ${authorizes.join(", ")},` : "It unlocks no account, and can be used";
  const summary = `${unlocked} once, on the chain ${printable(JSON.stringify(chainId))} up to height ${expiry}`;
  const sentences = sentencesOf(expects);
  const warnings = authorizes.flatMap((address) => warningFor(address, expects) ?? []);
  return { summary, sentences, warnings, text: [`${summary}, provided that:`, ...sentenceLines(sentences)].join("\n") };
}
