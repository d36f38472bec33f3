/* What the examples and the recipes mean to allow, as their user would declare it. */
const INTENDED = {};

export function intendedIn(name: string, honest) {
  return INTENDED[name]?.(honest) ?? {};
}
