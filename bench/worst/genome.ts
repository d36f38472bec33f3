/* A genome is a few numbers and a short run of instructions, from which a module and a transaction are built. */

export type Random = (bound: number) => number;

/** A size is drawn evenly over its orders of magnitude, and a choice evenly. */
const SIZES = {
  // The module.
  functions: 9000,
  repeat: 130_000,
  locals: 2040,
  ballast: 900,
  height: 900,
  list: 128,
  pages: 512,
  touched: 512,
  types: 1000,
  table: 10_000,
  imports: 240,
  globals: 1000,
  segments: 4000,
  growth: 512,
  depth: 2000,
  // The transaction.
  modules: 200,
  calls: 4000,
  megagas: 200,
  params: 128,
  items: 60_000,
  intents: 1000,
  proposals: 4000,
  steps: 14,
  signers: 64,
} as const;
const CHOICES = {
  pattern: 256,
  values: 4096,
  mode: 4,
  ending: 7,
  sink: 3,
  refused: 2,
  param: 8,
  shape: 8,
  change: 4,
} as const;

export type Knob = keyof typeof SIZES | keyof typeof CHOICES;

/** An instruction by name (code.ts), and a number that picks its local, type or offset. */
export type Gene = readonly [name: string, argument: number];

/** A knob that is left out is 0. */
export interface Genome extends Readonly<Partial<Record<Knob, number>>> {
  readonly genes: readonly Gene[];
}

/** What one climb may vary. */
export interface Space {
  readonly knobs: readonly Knob[];
  /** A group is drawn first, so that the many kinds of arithmetic do not crowd out the rest. */
  readonly genes: readonly (readonly string[])[];
}

const pick = <T>(random: Random, options: readonly T[]): T => options[random(options.length)];

function draw(random: Random, knob: Knob, from: number): number {
  if (knob in CHOICES) return random(CHOICES[knob as keyof typeof CHOICES]);
  const most = SIZES[knob as keyof typeof SIZES];
  const anywhere = Math.floor((most + 1) ** (random(1000) / 999)) - 1;
  const options = [0, most, anywhere, anywhere, anywhere, from >> 1, 2 * from + 1, 4 * from + 3, Math.ceil(from * 1.2)];
  return Math.min(most, pick(random, options));
}

function gene(random: Random, space: Space): Gene {
  return [pick(random, pick(random, space.genes)), random(2) ? random(4) : random(4096)];
}

export function mutated(random: Random, space: Space, genome: Genome): Genome {
  const genes = [...genome.genes];
  const knobs: Partial<Record<Knob, number>> = {};
  do {
    if (space.genes.length > 0 && random(5) < 2) {
      const inserted = random(4) > 0 ? [gene(random, space)] : [];
      genes.splice(random(genes.length + 1), genes.length >= 8 ? 1 : random(2), ...inserted);
    } else {
      const knob = pick(random, space.knobs);
      knobs[knob] = draw(random, knob, genome[knob] ?? 0);
    }
  } while (random(5) < 2);
  const entries = Object.entries({ ...genome, ...knobs }).filter(([, value]) => value !== 0);
  return { ...Object.fromEntries(entries), genes };
}

export function fresh(random: Random, space: Space): Genome {
  const genes = space.genes.length > 0 ? Array.from({ length: 1 + random(3) }, () => gene(random, space)) : [];
  let genome: Genome = { genes, repeat: genes.length > 0 ? draw(random, "repeat", 100) : 0 };
  for (let i = 0; i < 7; i++) genome = mutated(random, space, genome);
  return genome;
}
