import fc from "fast-check";
import { describe, expect, it } from "vitest";
import * as text from "../../../dist/client/text/index.js";

const encodings = ["utf-8", "utf-16le", "utf-16be"].flatMap((name) =>
  [true, false].map((byteOrderMark) => ({ name, byteOrderMark })),
);

describe("decoding", () => {
  it.each(encodings)("reads $name, mark: $byteOrderMark", (encoding) => {
    const source = '// 日本語 😀\r\n{ "é": 1 }\r\n';
    const bytes = text.encodeText(source, encoding);
    expect(text.decodeText(bytes)).toBe('// 日本語 😀\n{ "é": 1 }\n');
    expect(text.decodeVerbatim(bytes)).toEqual({ text: source, encoding });
  });

  it("points at the first byte of a legacy code page", () => {
    const bytes = Buffer.from('{\n  "name": "café"\n}', "latin1");
    expect(() => text.decodeText(bytes, "a.json")).toThrow(/not valid UTF-8 at byte 16\n --> a.json:2:15/);
  });

  it("refuses a cut UTF-16 file and UTF-32", () => {
    expect(() => text.decodeText(Uint8Array.of(0xff, 0xfe, 0x61, 0, 0x62))).toThrow("not valid UTF-16LE");
    expect(() => text.decodeText(Uint8Array.of(0xff, 0xfe, 0, 0, 0x61, 0, 0, 0))).toThrow("UTF-32");
  });

  it("gives back the same bytes or an InputError, whatever the bytes", () => {
    const property = fc.property(fc.uint8Array(), (bytes) => {
      try {
        const decoded = text.decodeVerbatim(bytes);
        return Buffer.from(text.encodeText(decoded.text, decoded.encoding)).equals(bytes);
      } catch (error) {
        return error instanceof text.InputError;
      }
    });
    fc.assert(property, { seed: 1, numRuns: 1000 });
  });
});

describe("diagnostics", () => {
  const render = (source, start, end) =>
    text.renderDiagnostic({ message: "m", file: "f", span: { start, end }, help: "h" }, source).split("\n");

  it("shows the line, the underline and the help", () => {
    expect(render("a\r\n\tbad b\n", 4, 7)).toEqual([
      "error: m",
      " --> f:2:2",
      "  |",
      "2 |     bad b",
      "  |     ^^^",
      "  = help: h",
    ]);
  });

  it("lines up after wide, astral and combining characters", () => {
    const lines = render("日😀e\u0301 bad", 6, 9);
    expect([lines[1], lines[4]]).toEqual([" --> f:1:6", "  |       ^^^"]);
  });

  it("points past the end of input", () => {
    expect(render("ab", 2, 2)[4]).toBe("  |   ^");
    expect(render("", 0, 0)[4]).toBe("  | ^");
  });

  it("escapes controls and clips long lines", () => {
    expect(render("\x1b[2J\u202e x", 6, 7).slice(3, 5)).toEqual(["1 | \\u001b[2J\\u202e x", `  | ${" ".repeat(16)}^`]);
    const [, , , source, carets] = render(`${"a".repeat(1e5)}BAD${"b".repeat(1e5)}`, 1e5, 1e5 + 3);
    expect(source.length).toBeLessThan(120);
    expect(source.slice(carets.indexOf("^"), carets.length)).toBe("BAD");
  });
});

it("suggests near names only", () => {
  const names = ["expiry", "expects", "chainId", "a"];
  const words = ["expriy", "chain_id", "expect", "colour", "b"];
  expect(words.map((word) => text.closest(word, names))).toEqual([
    "expiry",
    "chainId",
    "expects",
    undefined,
    undefined,
  ]);
});
