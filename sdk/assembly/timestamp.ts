import { fail } from "./report";

/** A time since 1970-01-01T00:00:00Z. The comparison operators work on it. */
@final
export class Timestamp {
  constructor(
    readonly seconds: i64,
    readonly nanoseconds: u32 = 0,
  ) {
    if (nanoseconds >= 1000000000) fail("a timestamp's nanoseconds must be below 1000000000");
  }

  /** −1, 0 or 1. */
  compare(other: Timestamp): i32 {
    if (this.seconds != other.seconds) return this.seconds < other.seconds ? -1 : 1;
    return i32(this.nanoseconds > other.nanoseconds) - i32(this.nanoseconds < other.nanoseconds);
  }

  @operator("==")
  private static same(a: Timestamp | null, b: Timestamp | null): bool {
    return a && b ? a.compare(b) == 0 : !a && !b;
  }

  @operator("!=")
  private static different(a: Timestamp | null, b: Timestamp | null): bool {
    return !Timestamp.same(a, b);
  }

  @operator("<")
  isBefore(other: Timestamp): bool {
    return this.compare(other) < 0;
  }

  @operator(">")
  isAfter(other: Timestamp): bool {
    return other.isBefore(this);
  }

  @operator("<=")
  private notAfter(other: Timestamp): bool {
    return !this.isAfter(other);
  }

  @operator(">=")
  private notBefore(other: Timestamp): bool {
    return !this.isBefore(other);
  }
}
