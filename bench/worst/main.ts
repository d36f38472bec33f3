/*
 * npm run search:worst -- [--minutes 20] [--seed 1] [--protocol 1] [--only time,stack,memory] [--from GENOME] [--json]
 *
 * Climbs from random modules and transactions towards those that take the most time for their gas, the most native
 * stack for their slots, and the most memory. With `--from` every climb starts at that genome, and with `--minutes 0`
 * it is only measured. Exits 1 if a find is over its limit.
 */
import { parseArgs } from "node:util";
import { chosenProtocol } from "../../runtime/protocol.js";
import { seeded } from "../../test/runtime/seeded.js";
import { figure } from "../section.js";
import { fresh, type Genome, mutated, type Random } from "./genome.js";
import { type Measure, measures } from "./measures.js";

interface Find {
  readonly genome: Genome;
  readonly score: number;
}

/** A climb ends after this many tries in a row that gain nothing. */
const STALL = 25;
const STARTS = 6;
const SHOWN = 5;
/** Each measure's share of the time. */
const SHARES: Record<string, number> = { time: 3, stack: 1, memory: 1 };

async function scored(measure: Measure, genome: Genome, toBeat: number): Promise<Find> {
  let score = await measure.score(genome);
  for (let again = 0; measure.noisy && again < 2 && score > toBeat; again++) {
    score = Math.min(score, await measure.score(genome));
  }
  return { genome, score };
}

async function climb(
  measure: Measure,
  random: Random,
  from: Genome | undefined,
  end: number,
): Promise<Find & { tries: number }> {
  const space = measure.spaces[random(measure.spaces.length)];
  let best = await scored(measure, from ?? fresh(random, space), 0);
  let tries = 1;
  for (let stalled = 0; stalled < STALL && Date.now() < end; tries++, stalled++) {
    const genome = !from && tries < STARTS ? fresh(random, space) : mutated(random, space, best.genome);
    const found = await scored(measure, genome, best.score);
    if (found.score > 1.05 * best.score) stalled = 0;
    if (found.score > best.score) best = found;
  }
  return { ...best, tries };
}

function readOptions(): {
  minutes: number;
  seed: number;
  protocol: number;
  names: string[];
  from?: Genome;
  json?: boolean;
} {
  const text = { type: "string" } as const;
  const { values } = parseArgs({
    options: { minutes: text, seed: text, protocol: text, only: text, from: text, json: { type: "boolean" } },
  });
  const [minutes, seed] = [Number(values.minutes ?? 20), Number(values.seed ?? 1)];
  if (!(minutes >= 0 && Number.isInteger(seed)))
    throw new RangeError("--minutes takes a number, and --seed an integer");
  const names = values.only?.split(",") ?? Object.keys(SHARES);
  if (!names.every((name) => Object.hasOwn(SHARES, name))) throw new RangeError("--only takes time, stack and memory");
  const { version } = chosenProtocol(Number(values.protocol ?? 1));
  const from = values.from === undefined ? undefined : { genes: [], ...JSON.parse(values.from) };
  return { minutes, seed, protocol: version, names, from, json: values.json };
}

let options: ReturnType<typeof readOptions>;
try {
  options = readOptions();
} catch (error) {
  console.error((error as Error).message);
  process.exit(2);
}

const { all, stop } = measures(options.protocol);
const random = seeded(options.seed);
const end = Date.now() + options.minutes * 60_000;
const searches = options.names.map((name) => ({ name, spent: 0, tries: 0, finds: [] as Find[] }));
try {
  while (Date.now() < end || searches.some(({ tries }) => tries === 0)) {
    const [search] = searches.toSorted((a, b) => a.spent - b.spent);
    const start = Date.now();
    // No climb may take all the time.
    const { tries, ...find } = await climb(
      all[search.name],
      random,
      options.from,
      Math.min(end, start + options.minutes * 6000),
    );
    search.spent += (Date.now() - start + 1) / SHARES[search.name];
    search.tries += tries;
    search.finds.push(find);
    console.error(`${search.name}: ${figure(find.score)} after ${tries} tries: ${JSON.stringify(find.genome)}`);
  }
} finally {
  stop();
}

const results = searches.map(({ name, tries, finds }) => {
  const { unit, limit } = all[name];
  return { name, unit, limit, tries, finds: finds.sort((a, b) => b.score - a.score).slice(0, SHOWN) };
});
if (options.json) console.log(JSON.stringify({ node: process.version, ...options, results }));
else {
  for (const { name, unit, limit, tries, finds } of results) {
    console.log(`\n${name}, in ${unit}, of ${tries} tries on Node ${process.version}; the limit is ${limit}`);
    for (const { score, genome } of finds) console.log(`${figure(score).padStart(8)}  ${JSON.stringify(genome)}`);
  }
}
process.exitCode = results.some(({ limit, finds }) => finds[0].score > limit) ? 1 : 0;
