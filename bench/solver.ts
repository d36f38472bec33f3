import { type Account, any, encode, encodeTree } from "proviso";
import { Accounts, select } from "proviso/solver";
import { figure, interleaved, type Section } from "./section.js";

interface Customer {
  email: string;
  /** The same as `email`, with no index. */
  login: string;
  number: number;
}

interface Invoice {
  customer: number;
  amount: number;
}

/** Half are customers and half invoices. Each invoice names one customer, in an order that defeats the CPU's caches. */
function shop(size: number) {
  const predicates = encodeTree(any());
  const entries: [string, Account][] = [];
  for (let i = 0; i < size / 2; i++) {
    const email = `customer${i}@example.com`;
    entries.push([`/customers/${i}`, { state: encode({ email, login: email, number: i }), predicates }]);
    const invoice = { customer: (i * 7919) % (size / 2), amount: i % 100 };
    entries.push([`/invoices/${i}`, { state: encode(invoice), predicates }]);
  }
  const accounts = new Accounts(entries).index("email");
  const customer = accounts.group<Customer>("/customers").variable("customer");
  const invoice = accounts.group<Invoice>("/invoices").variable("invoice");
  const join = select([invoice, customer]).where(invoice.state.get("customer").eq(customer.state.get("number")));
  const account = accounts.variable("account");
  const find = (field: "email" | "login"): void =>
    expectRows(select(account).where(account.state.get(field).eq("customer77@example.com")).count(), 1);
  return { find, join: (): void => expectRows(join.count(), size / 2) };
}

function expectRows(found: number, wanted: number): void {
  if (found !== wanted) throw new Error(`a query of the benchmark gave ${found} rows, not ${wanted}`);
}

function repeated(times: number, task: () => void): () => void {
  return () => {
    for (let i = 0; i < times; i++) task();
  };
}

export async function solver(): Promise<Section> {
  const [small, large] = [shop(10_000), shop(100_000)];
  const equality = await interleaved(5, {
    scan: () => large.find("login"),
    indexed: repeated(100, () => large.find("email")),
  });
  // Ten small joins make as much garbage as one large one, so both sides pay for its collection.
  const join = await interleaved(5, { small: repeated(10, small.join), large: large.join });
  const indexSpeedup = equality.scan / (equality.indexed / 100);
  const joinGrowth = join.large / (join.small / 10);
  return {
    title: "Solver",
    rows: [
      ["Query", "Accounts", "ms", "Ratio"],
      ["equality, by a scan", "100,000", figure(equality.scan), ""],
      ["equality, by an index", "100,000", figure(equality.indexed / 100), `${figure(indexSpeedup)}× as fast`],
      ["two-way join, no index declared", "10,000", figure(join.small / 10), ""],
      ["two-way join, no index declared", "100,000", figure(join.large), `${figure(joinGrowth)}× as long`],
    ],
    keys: { indexSpeedup, joinGrowth },
  };
}
