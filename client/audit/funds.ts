/* Some thefts take money to begin with, such as paying a price in order to get more than was for sale. */
import { isAddress, ROOT } from "../../host/address.js";
import type { State, Write } from "../../host/state.js";
import { all } from "../../host/tree.js";
import { encodeTree } from "../../host/wire/tree.js";
import { isInMap } from "./assets.js";
import { after } from "./outcome.js";
import { addressOf, bytesOf, pathOf, valueIn, withPart } from "./parts.js";
import { listed } from "./scope.js";
import { type Study, solversBelow } from "./study.js";

/** For each token that the honest transaction pays in, an unguarded balance that is large beside the amounts at stake. */
export function fundsFor(study: Study): Write[] {
  const { honest, assets } = study;
  const stake = [...honest.deltas.keys()].reduce((sum, place) => sum + study.held(place) + honest.gain(place), 0n);
  const amount = stake < 2n ** 52n || study.protocol.wideIntegers ? (100n * stake) % 2n ** 255n : 2n ** 60n;
  const funds = new Map<string, Write>();
  for (const place of honest.deltas.keys()) {
    const asset = assets.of(place);
    const [token, model] = [assets.tokenOf(asset), study.account(addressOf(place))];
    const address = `${solversBelow(token)}-funds`;
    if (!model || !assets.isPaid(asset) || isInMap(asset) || token === ROOT) continue;
    if (!isAddress(address) || study.account(address)) continue;
    const state = bytesOf(withPart(valueIn(model.state), pathOf(place), amount));
    funds.set(address, { address, account: { state, predicates: encodeTree(all()) } });
  }
  return [...funds.values()];
}

export function withFunds(state: State, funds: readonly Write[]): State {
  return Object.assign(after(state, funds), { list: (prefix: string) => listed(state, prefix) });
}
