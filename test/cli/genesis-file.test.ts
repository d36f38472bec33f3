import { truncateSync } from "node:fs";
import { parseState } from "proviso/json";
import { expect, test } from "vitest";
import { openGenesis } from "../../dist/cli/genesis-file.js";
import { folder } from "./folder.js";

const { path, write } = folder();

test("a genesis that is too large to read as UTF-16 says how to save it", () => {
  write("wide.json", Buffer.from('\ufeff{ "accounts": {', "utf16le"));
  truncateSync(path("wide.json"), 33 << 20);
  expect(() => openGenesis(path("wide.json"))).toThrow("save the file as UTF-8");
});

test("a time's offset reads the same with and without its colon", () => {
  const times = ["13:30:00+01:30", "13:30:00+0130", "12:00:00Z"].map(
    (clock) => parseState(`{ "time": "2030-01-31T${clock}" }`).time,
  );
  expect(times.map(({ seconds }) => seconds)).toEqual(Array(3).fill(1896091200n));
});
