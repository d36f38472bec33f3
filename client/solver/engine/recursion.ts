import { type Definition, type Goal, SolverError } from "./goal.js";

/** Which definitions lead back to themselves. Only those need tables; the others unfold in place. */
export class Recursion {
  private readonly reached = new Map<Goal, Set<Definition>>();
  private readonly involved = new Map<Goal, boolean>();
  private readonly recursive = new Map<Definition, boolean>();

  isRecursive(definition: Definition): boolean {
    let answer = this.recursive.get(definition);
    if (answer === undefined) {
      answer = definition.tabled || this.reach(definition.body).has(definition);
      if (answer) this.refuseNegation(definition);
      this.recursive.set(definition, answer);
    }
    return answer;
  }

  isInvolved(goal: Goal): boolean {
    let answer = this.involved.get(goal);
    if (answer === undefined) {
      answer = [...this.reach(goal)].some((definition) => this.isRecursive(definition));
      this.involved.set(goal, answer);
    }
    return answer;
  }

  private reach(start: Goal): Set<Definition> {
    let found = this.reached.get(start);
    if (found !== undefined) return found;
    found = new Set();
    const goals = new Set([start]);
    for (const goal of goals) {
      if (goal.kind === "use") found.add(goal.definition);
      for (const next of goal.kind === "use" ? [goal.definition.body] : partsOf(goal)) goals.add(next);
    }
    this.reached.set(start, found);
    return found;
  }

  /** `exists` needs all of its goal's answers, which cannot wait on the answers of the definition that holds it. */
  private refuseNegation(definition: Definition): void {
    const goals = new Set([definition.body]);
    for (const goal of goals) {
      if (goal.kind === "exists" && this.reach(goal).has(definition)) {
        throw new SolverError(`${definition.name} depends on itself through not, exists or forAll`);
      }
      for (const part of partsOf(goal)) goals.add(part);
    }
  }
}

function partsOf(goal: Goal): readonly Goal[] {
  if (goal.kind === "and" || goal.kind === "or") return goal.goals;
  return goal.kind === "exists" ? [goal.goal] : [];
}
