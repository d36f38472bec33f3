import type { Source } from "./operands.js";
import { Kind, type Site } from "./site.js";

/**
 * Finds the NaNs that need not be made canonical, because nothing can see their bits: those that go straight into an
 * instruction that ignores them, or into a local that only such instructions read.
 */
export class NaNs {
  /** For each local, the reads that may see its bits. */
  private readonly seen = new Map<number, number>();
  private readonly stored: [Site, number][] = [];

  read(local: number): Source {
    this.seen.set(local, (this.seen.get(local) ?? 0) + 1);
    return local;
  }

  write(local: number, source: Source): void {
    if (typeof source === "object") this.stored.push([source, local]);
  }

  ignore(source: Source): void {
    if (typeof source === "object") source.kind = Kind.None;
    else if (source !== undefined) this.seen.set(source, (this.seen.get(source) as number) - 1);
  }

  finish(): void {
    for (const [site, local] of this.stored) if (!this.seen.get(local)) site.kind = Kind.None;
  }
}
