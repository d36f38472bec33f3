import {
  all,
  create,
  encodeTree,
  type Intent,
  keyPair,
  type Proposal,
  proposal,
  remove,
  replacePredicates,
  replaceState,
  std,
  type Tree,
} from "proviso";
import { keySigner, type Signer } from "proviso/client";
import { endow, issue } from "../money.js";
import { type Scenario, type Step, step } from "../scenario.js";
import { deploy, signed } from "../token/token.js";
import { newEthereumWallet, newPasskey } from "./devices.js";
import {
  type Book,
  bookGuard,
  compileWallet,
  dayOf,
  fundsGuard,
  largePayment,
  payment,
  recovery,
  type Wallet,
} from "./wallet.js";

const [MONDAY, TUESDAY] = ["2030-01-07T23:59:59Z", "2030-01-08T00:00:00Z"].map((text) => new Date(text));

export const scenario: Scenario = async (stage) => {
  const [ann, shop, thief] = [keyPair(), keyPair(), keyPair()];
  const [phone, newPhone] = [await newPasskey("Ann's phone"), await newPasskey("Ann's new phone")];
  // One guardian of each kind.
  const [ben, cat, dev] = [newEthereumWallet(), await newPasskey("Cat's laptop"), keySigner(keyPair())];
  const { token, steps } = await issue(stage, "/wallet-token", [ann.publicKey, shop.publicKey], 1000);
  const [code, book, funds] = ["/wallets", "/wallets/ann", `${token.address}/ann`];
  const wallet: Wallet = { code, book, funds, limit: 100, guardians: [ben.id, cat.id, dev.id] };
  const [till, both] = [token.wallet(shop.publicKey), [funds, book]];

  async function by(signers: Signer[], authorizes: string[], expects: Tree = all()): Promise<Intent[]> {
    let intent = signed(stage, authorizes, expects);
    for (const signer of signers) intent = await signer.sign(intent);
    return [intent];
  }
  const payMuch = (...signers: Signer[]): Promise<Intent[]> => by(signers, both, largePayment(wallet, till, 500));
  const recover = (guardian: Signer): Promise<Intent[]> => by([guardian], [book], recovery(wallet, newPhone.id));
  const page = ({ id }: Signer, day: Date, spent: number): Book => ({ owner: id, day: dayOf(day), spent });
  const booked = (owner: Signer, day: Date, spent: number): Proposal => replaceState(book, page(owner, day, spent));
  const left = (balance: number): Proposal => replaceState(funds, balance);
  const paid = (total: number): Proposal => token.set(shop.publicKey, 1000 + total);
  const loot = (amount: number): Proposal => token.open(thief.publicKey, amount);
  const on = (time: Date, ...today: Step[]): Step[] => today.map((each) => ({ ...each, time }));

  // The funds trust the book, so Ann's consent is to the book's owner and guard as well as to theirs.
  const first = page(phone, MONDAY, 0);
  const rightBook = [std.equal(proposal(book), first), std.writesGuard(proposal(book), encodeTree(bookGuard(wallet)))];
  const opening = [endow(stage, token, ann, { address: funds, guard: fundsGuard(wallet) }, 900, ...rightBook)];
  const opened = (state: Book): Proposal[] => [
    token.set(ann.publicKey, 100),
    create(funds, 900, fundsGuard(wallet)),
    create(book, state, bookGuard(wallet)),
  ];
  const [coffee, stranger] = [await by([phone], both, payment(wallet, till, 60)), keySigner(thief)];
  const recovering = [...(await recover(ben)), ...(await recover(cat))];

  return [
    ...steps,
    {
      title: "Deploy the wallet's code",
      expected: "accepted",
      transaction: deploy(stage, code, await compileWallet()),
    },
    ...on(
      MONDAY,
      step("A solver opens the wallet as its owner", "intent-refused", opening, ...opened(page(stranger, MONDAY, 0))),
      step("Ann opens it with 900, for the passkey on her phone", "accepted", opening, ...opened(first)),
      step(
        "A solver sends her payment elsewhere",
        "intent-refused",
        coffee,
        left(840),
        booked(phone, MONDAY, 60),
        loot(60),
      ),
      step(
        "A solver books more than she pays",
        "guard-refused",
        coffee,
        left(840),
        booked(phone, MONDAY, 100),
        paid(60),
      ),
      step("She pays 60 with the passkey", "accepted", coffee, left(840), booked(phone, MONDAY, 60), paid(60)),
      step("The shop submits that again", "replayed", coffee, left(780), booked(phone, MONDAY, 120), paid(120)),
      step(
        "A stranger takes 1",
        "guard-refused",
        await by([stranger], both),
        left(839),
        booked(phone, MONDAY, 61),
        loot(1),
      ),

      ...(await stolenPhone()),
    ),
    ...on(
      TUESDAY,
      step(
        "After midnight the thief takes 100 more",
        "accepted",
        await by([phone], both),
        left(700),
        booked(phone, TUESDAY, 100),
        token.set(thief.publicKey, 140),
      ),
      step("Ben alone recovers the wallet", "guard-refused", await recover(ben), booked(newPhone, TUESDAY, 100)),
      step(
        "Ben signs twice",
        "guard-refused",
        [...(await recover(ben)), ...(await recover(ben))],
        booked(newPhone, TUESDAY, 100),
      ),
      step(
        "The thief turns the recovery to another owner",
        "intent-refused",
        recovering,
        booked(stranger, TUESDAY, 100),
      ),
      step("The thief has it wipe the day's total", "intent-refused", recovering, booked(newPhone, TUESDAY, 0)),
      step(
        "The thief has it spoil the book",
        "intent-refused",
        recovering,
        replaceState(book, { ...page(newPhone, TUESDAY, 100), x: 0 }),
      ),
      step(
        "The thief joins the phone's signature to it, to take all",
        "guard-refused",
        [...recovering, ...(await by([phone], both))],
        booked(newPhone, TUESDAY, 100),
        left(0),
        token.set(thief.publicKey, 840),
      ),
      step(
        "Ben's Ethereum wallet and Cat's passkey hand it to Ann's new phone",
        "accepted",
        recovering,
        booked(newPhone, TUESDAY, 100),
      ),
      step(
        "The old phone pays even 0",
        "guard-refused",
        await by([phone], both),
        left(700),
        booked(newPhone, TUESDAY, 100),
      ),
      step("Ann and one guardian pay 500", "guard-refused", await payMuch(newPhone, dev), left(200), paid(560)),
      step(
        "A solver uses two guardians' consent to a payment to name an owner",
        "intent-refused",
        await payMuch(newPhone, ben, dev),
        left(200),
        paid(560),
        booked(stranger, TUESDAY, 0),
      ),
      step("Ann and two guardians pay 500", "accepted", await payMuch(newPhone, ben, dev), left(200), paid(560)),
    ),
  ];

  /** The thief holds the phone, and can sign anything with it. */
  async function stolenPhone(): Promise<Step[]> {
    const attempt = async (title: string, ...proposals: Proposal[]): Promise<Step> =>
      step(title, "guard-refused", await by([phone], both), ...proposals);
    return [
      await attempt("A thief with her phone takes 41", left(799), booked(phone, MONDAY, 101), loot(41)),
      await attempt("The thief leaves it out of the book", left(799), loot(41)),
      await attempt("The thief books it for tomorrow", left(799), booked(phone, TUESDAY, 41), loot(41)),
      await attempt("The thief wipes the day's total", booked(phone, MONDAY, 0)),
      await attempt("The thief names a new owner", left(840), booked(stranger, MONDAY, 60)),
      await attempt("The thief deletes the book", remove(book)),
      await attempt("The thief replaces the guard of the funds", replacePredicates(funds, all())),
      await attempt("The thief replaces the code", replaceState(code, null)),
      step(
        "The thief takes the 40 left of the day's limit",
        "accepted",
        await by([phone], both),
        left(800),
        booked(phone, MONDAY, 100),
        loot(40),
      ),
    ];
  }
};
