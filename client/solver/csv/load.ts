import { checkAddress, isAddress, ROOT } from "../../../host/address.js";
import { checkOptions } from "../../../host/options.js";
import type { Account } from "../../../host/state.js";
import { any, type Tree } from "../../../host/tree.js";
import { encode } from "../../../host/value/encode.js";
import { float, type Value } from "../../../host/value/types.js";
import { encodeTree } from "../../../host/wire/tree.js";
import { alternatives } from "../../text/count.js";
import { quote } from "../../text/index.js";
import { same } from "../engine/identity.js";
import { numberOf } from "../engine/kinds.js";
import { ABSENT, type DateOrder, type DecimalMark, readBoolean, readNumber, readTime, TIME, UNIT } from "./cells.js";
import { type Line, Sheet } from "./sheet.js";

const KINDS = ["text", "number", "integer", "float", "boolean", "timestamp", "skip"] as const;
const DECIMAL_MARKS = [".", ","] as const;
const DATE_ORDERS = ["day-first", "month-first"] as const;

/** The address of a group stands for a column that holds the ids of its accounts. */
type Kind = (typeof KINDS)[number] | `/${string}`;

export interface CsvOptions {
  /** The address that the accounts go below. */
  readonly group: string;
  /** The column that names each account. Without one, the rows are numbered from 1. */
  readonly id?: string;
  /** The kinds of some columns. The others get the kind that their cells have. */
  readonly columns?: Readonly<Record<string, Kind>>;
  /** Each of these two is needed only when the file itself leaves it open. */
  readonly decimal?: DecimalMark;
  readonly dates?: DateOrder;
  /** For bytes that are neither UTF-8 nor UTF-16, such as "windows-1252". */
  readonly encoding?: string;
  /** Unless given, the accounts refuse every change. */
  readonly guard?: Tree | ((address: string) => Tree);
  /** For error messages. */
  readonly file?: string;
}

/**
 * An account for each row of a sheet, whose state maps the header's names to the cells. Throws `InputError`.
 *
 * @example
 * const people = accountsFromCsv("name,age\nada,36\n", { group: "/people", id: "name" });
 * new Accounts(people).get("/people/ada")?.state; // { age: 36, name: "ada" }
 */
export function accountsFromCsv(input: string | Uint8Array, options: CsvOptions): Map<string, Account> {
  checkCsvOptions(options);
  const { group, id, guard = any() } = options;
  const kinds = new Map<string, Kind>(Object.entries(options.columns ?? {}));
  if (id !== undefined && !kinds.has(id)) kinds.set(id, "text");
  const sheet = new Sheet(input, [...kinds.keys()], options);
  const columns = sheet.names.map((name, place) => new Column(sheet, name, place, kinds.get(name)));
  const conventions = {
    decimal: narrow(options.decimal, DECIMAL_MARKS, columns, ["number", "integer", "float"], readNumber),
    dates: narrow(options.dates, DATE_ORDERS, columns, ["timestamp"], readTime),
  };

  const accounts = new Map<string, Account>();
  const shared = typeof guard === "function" ? undefined : encodeTree(guard);
  const key = columns.find(({ name }) => name === id);
  for (const [i, row] of sheet.rows.entries()) {
    const address = key ? key.address(row, group) : below(group, String(i + 1));
    if (accounts.has(address)) sheet.fail(row, `an earlier row is ${address} too`, "give each row its own id");
    const fields = columns.map((column) => [column.name, column.value(row, conventions)] as const);
    const state = encode(new Map(fields.filter(([, value]) => value !== undefined)) as Value);
    accounts.set(address, { state, predicates: shared ?? encodeTree((guard as (address: string) => Tree)(address)) });
  }
  return accounts;
}

function checkCsvOptions(options: CsvOptions): void {
  if (options?.group === undefined) throw new TypeError('accountsFromCsv needs a group, such as { group: "/people" }');
  checkOptions("accountsFromCsv", options, ["group", "id", "columns", "decimal", "dates", "encoding", "guard", "file"]);
  checkAddress(options.group);
  const check = (what: string, given: string | undefined, known: readonly string[]): void => {
    if (given === undefined || known.includes(given)) return;
    throw new TypeError(
      `${what} must be ${alternatives(known.map((each) => quote(each)))}, not ${quote(String(given))}`,
    );
  };
  check("decimal", options.decimal, DECIMAL_MARKS);
  check("dates", options.dates, DATE_ORDERS);
  for (const [name, kind] of Object.entries(options.columns ?? {})) {
    if (!isAddress(kind)) check(`the kind of ${quote(name)}, unless it is a group's address,`, kind, KINDS);
  }
}

function below(group: string, segment: string): string {
  return `${group === ROOT ? "" : group}/${segment}`;
}

/** The conventions that no cell has ruled out. A sheet keeps to one, so a cell such as 31/01/2030 settles it for all. */
function narrow<C>(
  given: C | undefined,
  all: readonly C[],
  columns: readonly Column[],
  kinds: readonly Kind[],
  read: (cell: string, convention: C) => unknown,
): readonly C[] {
  if (given !== undefined) return [given];
  for (const column of columns.filter(({ kind }) => kinds.includes(kind))) {
    for (const row of column.filled) {
      const fitting = all.filter((convention) => read(column.cell(row), convention) !== undefined);
      if (fitting.length === 1) return fitting;
    }
  }
  return all;
}

class Column {
  readonly kind: Kind;
  readonly filled: readonly Line[];
  private readonly unit: string | undefined;

  constructor(
    private readonly sheet: Sheet,
    readonly name: string,
    private readonly place: number,
    kind: Kind | undefined,
  ) {
    this.filled = sheet.rows.filter((row) => this.cell(row) !== "" && !ABSENT.test(this.cell(row)));
    const cells = this.filled.map((row) => this.cell(row));
    this.kind = kind ?? kindOf(cells);
    this.unit = cells.map(unitOf).find(Boolean);
  }

  cell({ cells }: Line): string {
    return cells[this.place] ?? "";
  }

  /** In an address, spaces become `_`, and any other character that it cannot hold becomes its number. */
  address(row: Line, group: string): string {
    const cell = this.cell(row).normalize();
    if (cell === "") this.sheet.fail(row, `this row has no ${quote(this.name)}`, "give it one, or delete the row");
    if (/^\d[.,]\d+E\+\d+$/.test(cell))
      this.fail(row, "has lost digits", "format the column as text, and save it again");
    const number = (character: string): string => `-${character.codePointAt(0)?.toString(16)}-`;
    const address = below(group, cell.replace(/\s+/g, "_").replace(/[^\w.-]/gu, number));
    return isAddress(address) ? address : this.fail(row, "cannot be part of an address", "use a shorter or plainer id");
  }

  value(row: Line, { decimal, dates }: { decimal: readonly DecimalMark[]; dates: readonly DateOrder[] }): unknown {
    const { kind } = this;
    const cell = this.cell(row);
    if (cell === "" || kind === "skip") return undefined;
    if (kind === "text") return cell;
    if (kind.startsWith("/")) return this.address(row, kind);
    if (ABSENT.test(cell)) return undefined;
    const asText = `give columns: { ${quote(this.name)}: "text" }`;
    if (kind === "boolean") return readBoolean(cell) ?? this.fail(row, "is not true or false", `mend it, or ${asText}`);
    if (kind === "timestamp") {
      const time = this.only(row, "dates", dates, readTime);
      return time ?? this.fail(row, `is no ${dates.join(" or ")} date`, `write it as 2030-01-31, or ${asText}`);
    }
    const number = this.only(row, "decimal", decimal, readNumber);
    const marks = decimal.length === 1 ? ` with ${quote(decimal[0])} as its decimal mark` : "";
    if (number === undefined) this.fail(row, `is no number${marks}`, `mend it, or ${asText}`);
    if ((unitOf(cell) ?? this.unit) !== this.unit) this.fail(row, `is not in ${this.unit}, as others are`, asText);
    if (kind === "float") return float(Number(numberOf(number)));
    if (typeof number === "bigint") return number;
    // A sheet shows 5 and 5.00 for one number, and rounds the digits of a long one away into an exponent.
    if (Number.isSafeInteger(number.value) && (kind === "number" || !/e/i.test(cell))) return number.value;
    if (kind === "number") return number;
    return this.fail(row, "is no exact integer", `write all its digits, or give the column the kind "float"`);
  }

  private only<C extends string, T>(
    row: Line,
    option: string,
    conventions: readonly C[],
    read: (cell: string, convention: C) => T,
  ): T {
    const [first, ...others] = conventions.map((convention) => read(this.cell(row), convention));
    if (others.every((other) => same(other, first))) return first;
    const help = `give ${alternatives(conventions.map((convention) => `${option}: ${quote(convention)}`))}`;
    return this.fail(row, "can be read in two ways", help);
  }

  private fail(row: Line, problem: string, help: string): never {
    return this.sheet.fail(row, `${quote(this.cell(row))} in the column ${quote(this.name)} ${problem}`, help);
  }
}

function unitOf(cell: string): string | undefined {
  return UNIT.exec(cell)?.[0].trim();
}

/** The kind of half the cells or more, so that a slip among numbers is an error, and does not turn them into text. */
function kindOf(cells: readonly string[]): Kind {
  const isUsual = (test: (cell: string) => boolean): boolean => 2 * cells.filter(test).length >= cells.length;
  // A code such as 007 would lose its zeros.
  if (cells.length === 0 || cells.some((cell) => /^0\d+$/.test(cell))) return "text";
  if (isUsual((cell) => readBoolean(cell) !== undefined)) return "boolean";
  if (isUsual((cell) => DECIMAL_MARKS.some((mark) => readNumber(cell, mark) !== undefined))) return "number";
  return isUsual((cell) => TIME.test(cell)) ? "timestamp" : "text";
}
