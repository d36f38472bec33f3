import { bytesEqual, Change, checkedAdd, Param, reason, Timestamp, Trigger } from "proviso/sdk";

const DAY_SECONDS = 86_400;

/** Who owns a wallet, and what they spent on the last day that they spent anything. */
class Book {
  owner!: Uint8Array;
  /** Days since 1970, in UTC. */
  day: u64 = 0;
  spent: u64 = 0;
}

/** The owner has signed, the book records what the funds lose, and the day's total stays within the limit. */
export function daily_spending(funds: Param, book: Param, limit: u64, now: Timestamp, trigger: Trigger): bool {
  if (funds.change != Change.ReplaceState || book.change != Change.ReplaceState) {
    return reason("a payment replaces the states of both the funds and the book");
  }
  const before = book.current!.as<Book>();
  const after = book.as<Book>();
  if (!trigger.signedBy(before.owner)) return reason("the owner has not signed");
  if (!bytesEqual(after.owner, before.owner)) return reason("only the guardians replace the owner");

  const held = funds.currentOr<u64>(0);
  const left = funds.as<u64>();
  // Otherwise a deposit could be booked as a refund, and make room under the limit.
  if (left > held) return reason("a deposit is not booked");
  const today = <u64>(now.seconds / DAY_SECONDS);
  const spent = checkedAdd<u64>(before.day == today ? before.spent : 0, held - left);
  if (after.day != today || after.spent != spent) return reason(`the book must show ${spent} spent on day ${today}`);
  return spent <= limit || reason(`that makes ${spent} in one day, and the limit is ${limit}`);
}
