/* What the examples mean to allow, as their user would declare it. */
const INTENDED = {
  // The story's thief signs for anything, with a stolen phone, to show what the guards alone then allow.
  "examples/wallet": ({ transaction: { intents } }) =>
    intents.length > 0 && intents.every(({ expects }) => expects.trees?.length === 0)
      ? { allow: ["wasted:/wallet-token", "shortfall:/wallet-token", "state:/wallets"] }
      : {},
};

export function intendedIn(name: string, honest) {
  return INTENDED[name]?.(honest) ?? {};
}
