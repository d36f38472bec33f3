import {
  account,
  all,
  any,
  calldata,
  create,
  field,
  genesis,
  MemoryState,
  not,
  type Proposal,
  proposal,
  raw,
  remove,
  replacePredicates,
  replaceState,
  signValue,
  std,
  type Tree,
  transaction,
} from "proviso";
import { compile, podlog } from "proviso/podlog";
import { describe, expect, test } from "vitest";
import { play } from "../../examples/play.js";
import { scenario } from "../../examples/podlog/scenario.js";
import { step } from "../../examples/scenario.js";
import { deployCode, Token } from "../../examples/token/token.js";
import { block, expecting, holding, key, validator } from "../host/world.js";

const library = genesis();

/** The standard library under an open root. */
function codeOf(
  accounts: Record<string, ReturnType<typeof holding>>,
  proposals: Proposal[],
  trees: Tree[] = [],
  data = {},
) {
  const state = new MemoryState(new Map([...library, ["/", holding(null)], ...Object.entries(accounts)]));
  const intents = trees.map((tree, i) => expecting(tree, { salt: Uint8Array.of(i, i >> 8), calldata: data }));
  return validator.validate(transaction({ intents, proposals, gasLimit: 2e8 }), state, block).code;
}

test("a token cannot be filled with balances before it has its guard", async () => {
  const token = new Token("/token/usd", key(1).publicKey);
  const { played } = await play(async (stage) => [
    { title: "deploy", expected: "accepted", transaction: await deployCode(stage, "/token") },
    step("a thief takes the name", "accepted", [], create(token.address, 0, all())),
    step("and forges a balance", "accepted", [], token.open(key(2).publicKey, 1e9)),
    step("but cannot leave it to the issuer", "guard-refused", [], remove(token.address)),
    step("nor dress it as the true token", "guard-refused", [], replacePredicates(token.address, token.guard)),
    step("nor replace the code", "guard-refused", [], replaceState("/token", 0)),
    step("the issuer sees that the name is taken", "account-exists", [], token.create()),
  ]);
  expect(played.map(({ receipt }) => receipt.code)).toEqual(played.map(({ step }) => step.expected));
});

test("an empty account that anyone may pay into cannot be deleted", () => {
  const guard = any(std.gainsAtLeast(proposal("/a"), 0), std.requireEd25519Signature(key(1).publicKey));
  const accounts = { "/a": holding(0, guard) };
  expect(codeOf(accounts, [replaceState("/a", 5)])).toBe("accepted");
  expect(codeOf(accounts, [remove("/a")])).toBe("guard-refused");
});

test("a solver cannot put another change under the signatures of the Podlog example", async () => {
  const { played } = await play(async (stage) =>
    (await scenario(stage)).flatMap((honest) => {
      if (honest.expected !== "accepted") return [];
      const { intents, proposals } = honest.transaction;
      const seized = proposals.map((each) =>
        each.change === "create"
          ? { ...each, predicates: holding(0, not(any())).predicates }
          : replacePredicates(each.address, all()),
      );
      return [step("seized", "intent-refused", [...intents], ...seized), honest];
    }),
  );
  expect(played.length).toBeGreaterThan(10);
  expect(played.map(({ receipt }) => receipt.code)).toEqual(played.map(({ step }) => step.expected));
});

describe("one payment", () => {
  const paid = [replaceState("/bob", 10)];
  const accounts = { "/bob": holding(0) };
  const gain = std.gainsAtLeast(proposal("/bob"), 10);
  const claim = all(gain, std.exclusive(proposal("/bob")));

  test.each([1, 127, 128, 256, 1023])("does not meet an exclusive claim and %i others", (count) => {
    const others = new Array(count).fill(gain);
    expect(codeOf(accounts, paid, [gain, ...others])).toBe("accepted");
    expect(codeOf(accounts, paid, [...others, claim])).toBe("intent-refused");
  });

  test("does not meet a rival that names it in a field's key, or on a branch that never runs", () => {
    expect(codeOf(accounts, paid, [claim])).toBe("accepted");
    expect(codeOf(accounts, paid, [claim, any(all(), gain)])).toBe("intent-refused");
    expect(codeOf(accounts, paid, [claim, std.isMissing(field([], proposal("/bob")))])).toBe("intent-refused");
  });

  test("does not meet a guard whose address only starts like an ancestor's", () => {
    const shop = { ...accounts, "/bo": holding(0, gain) };
    expect(codeOf(shop, [...paid, replaceState("/bo", 1)], [claim])).toBe("intent-refused");
  });
});

test("a state that is no value has no fields, however often it is asked", () => {
  const repeated = Uint8Array.of(0x82, 0, 1, 0, 2);
  const accounts = {
    "/bad": { ...holding(0), state: repeated },
    "/wide": { ...holding(0), state: Uint8Array.of(0x82, 1, 0, 0xcc, 0, 7) },
  };
  const asked = all(std.isMissing(field(account("/bad"), 0)), std.equal(field(account("/wide"), 0), 7));
  expect(codeOf(accounts, [], [all(asked, asked)])).toBe("accepted");
  expect(codeOf(accounts, [replaceState("/wide", raw(repeated))], [std.isPresent(field(proposal("/wide"), 0))])).toBe(
    "intent-refused",
  );
});

describe("a _signer that is read through a field param", () => {
  const [issuer, thief] = [key(1), key(2)];
  const pod = { _signer: issuer.publicKey };
  const signer = field(calldata("pod"), "_signer");

  test.each([
    ["bound", compile("REQUEST(Equal(who, issuer))", { bind: { who: signer, issuer: issuer.publicKey } }).tree],
    ["interpolated", podlog`REQUEST(Equal(${signer}, ${issuer.publicKey}))`],
  ])("must have signed, when it is %s", (_, tree) => {
    const signedBy = (by: typeof issuer) => codeOf({}, [], [tree], { pod, "pod.signature": signValue(pod, by) });
    expect([signedBy(issuer), signedBy(thief)]).toEqual(["accepted", "intent-refused"]);
  });
});
