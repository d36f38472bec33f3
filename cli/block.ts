import type { StateFile } from "../client/json/index.js";
import { parseTime, TIME_HELP } from "../client/json/time.js";
import { InputError, quote } from "../client/text/index.js";
import type { Block } from "../host/validator.js";

/** The block of `--height` and `--time`; else the state file's; else height 1, now. */
export function blockOf({ height, time }: { height?: number; time?: string }, stored: StateFile | undefined): Block {
  const given = time === undefined ? undefined : parseTime(time);
  if (time !== undefined && !given) {
    throw new InputError({ message: `--time ${quote(time)} is not a time`, help: TIME_HELP });
  }
  return { height: height ?? stored?.height ?? 1, time: given ?? stored?.time ?? new Date() };
}
