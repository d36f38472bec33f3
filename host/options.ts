import { quote } from "../runtime/printable.js";

/** Refuses a misspelt option, whose default would otherwise apply in silence. */
export function checkOptions(owner: string, given: object, known: readonly string[]): void {
  for (const name in given) {
    if (!known.includes(name))
      throw new TypeError(`${owner} has no option ${quote(name)}: it takes ${known.join(", ")}`);
  }
}
