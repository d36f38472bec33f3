/** One table of the benchmark. */
export interface Section {
  readonly title: string;
  /** The first row is the header. */
  readonly rows: string[][];
  /** The figures that `--json` prints. */
  readonly keys: Record<string, number>;
}

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/**
 * Runs each task once to warm up, then in turn for some rounds, so that a busy moment hits all of them alike.
 * Gives each task's median time in milliseconds.
 */
export async function interleaved<Name extends string>(
  rounds: number,
  tasks: Record<Name, () => unknown>,
  warmUp = true,
  clock: () => number = () => performance.now(),
): Promise<Record<Name, number>> {
  const entries = Object.entries<() => unknown>(tasks).map(([name, task]) => ({ name, task, times: [] as number[] }));
  for (let round = warmUp ? -1 : 0; round < rounds; round++) {
    for (const { task, times } of entries) {
      const start = clock();
      await task();
      if (round >= 0) times.push(clock() - start);
    }
  }
  return Object.fromEntries(entries.map(({ name, times }) => [name, median(times)])) as Record<Name, number>;
}

/** The milliseconds of processor time that all this process's threads have used. Other processes do not move it. */
export function processorTime(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

/** Three significant digits, with separators. */
export function figure(value: number): string {
  return value.toLocaleString("en-US", { maximumSignificantDigits: 3 });
}
