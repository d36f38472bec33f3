/*
 * What a container update tells of one side when part of it is not known. Run backwards, DictUpdate(old, "n", m, {"n": 2})
 * makes m 2 and old {"n": ?}, and leaves the gap to the statements that read old.n. The update is checked once it is filled.
 */
import { Cost, type Plan } from "../engine/goal.js";
import { isKnown, itemsOf, listOf, pairsOf, Unknown } from "../engine/term.js";
import { type Entry, looseKey } from "./entries.js";

/** After recursion, which may give the whole container, and before one is sought or made up. */
const COST = 5 * Cost.recursion;

export function slotsOf(container: unknown): readonly Entry[] | undefined {
  return itemsOf(container)?.map((item, index): Entry => [index, item]) ?? pairsOf(container);
}

export function shape(change: string, [updated, old, key, value]: readonly unknown[]): Plan | undefined {
  const isBackwards = old instanceof Unknown;
  if (isBackwards === updated instanceof Unknown) return undefined;
  const source = isBackwards ? updated : old;
  const entries = slotsOf(source);
  // An empty value does not say whether the other side is a map, a set or an array.
  if (!entries?.length || (change !== "update" && itemsOf(source))) return undefined;
  const adds = change === (isBackwards ? "delete" : "insert");
  if (adds && !isKnown(key)) return undefined;
  const isAt = (entry: Entry, name: unknown): boolean => looseKey(entry[0]) === looseKey(name);
  const found = isKnown(key) ? entries.filter((entry) => isAt(entry, key)) : entries;
  const targets: readonly Entry[] = !adds ? found : found.length === 0 ? [[key, undefined]] : [];
  return {
    cost: COST + targets.length,
    stays: true,
    *rows(fresh) {
      for (const [name, item] of targets) {
        const put = (): Entry => [name, isBackwards ? fresh() : value];
        const others = adds
          ? [...entries, put()]
          : entries.flatMap((entry) => (!isAt(entry, name) ? [entry] : change === "update" ? [put()] : []));
        const keys = itemsOf(source) ? undefined : others.map(([each]) => each);
        const other = listOf(
          others.map(([, each]) => each),
          keys,
        );
        const given = isKnown(key) ? undefined : name;
        if (!isBackwards) yield [other, undefined, given];
        else if (change === "delete") yield [undefined, other];
        else yield [undefined, other, given, isKnown(value) && isKnown(item) ? undefined : item];
      }
    },
  };
}
