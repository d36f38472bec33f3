import { abortable } from "./deadline.js";

/** Lets a number of tasks run at once, and the others in the order that they came. */
export class Slots {
  private readonly waiting = new Set<() => void>();

  constructor(private free: number) {}

  async run<T>(signal: AbortSignal, task: () => Promise<T>): Promise<T> {
    let start = (): void => {};
    const turn = new Promise<void>((resolve) => {
      start = resolve;
    });
    this.waiting.add(start);
    this.admit();
    try {
      await abortable(turn, signal);
      return await task();
    } finally {
      if (!this.waiting.delete(start)) this.free++;
      this.admit();
    }
  }

  private admit(): void {
    for (const start of this.waiting) {
      if (this.free === 0) return;
      this.free--;
      this.waiting.delete(start);
      start();
    }
  }
}
