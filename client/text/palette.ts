export type Style = "red" | "green" | "yellow" | "cyan" | "bold" | "dim";
export type Palette = Record<Style, (text: string) => string>;

/** Terminal styles, or functions that change nothing. */
export function palette(colour: boolean): Palette {
  const style =
    (on: number, off: number) =>
    (text: string): string =>
      colour && text !== "" ? `\x1b[${on}m${text}\x1b[${off}m` : text;
  return {
    red: style(31, 39),
    green: style(32, 39),
    yellow: style(33, 39),
    cyan: style(36, 39),
    bold: style(1, 22),
    dim: style(2, 22),
  };
}
