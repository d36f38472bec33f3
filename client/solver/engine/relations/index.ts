import type { Relation } from "../goal.js";
import * as lists from "./lists.js";
import * as numbers from "./numbers.js";

/** The library's predicates that the engine evaluates itself, by name. Tests hold each to the sandbox's verdict. */
export const relations: ReadonlyMap<string, Relation> = new Map(
  [numbers, lists].flatMap((topic) => Object.values<Relation>(topic)).map((relation) => [relation.name, relation]),
);
