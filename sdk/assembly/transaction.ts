import { Address, checkAddress } from "./address";
import { bytesEqual, compareRanges, utf8 } from "./bytes";
import { bytesAt, hasKey, listAt, valueOrNull } from "./framing";
import { hostProposals, hostTransaction, RETURNED } from "./host";
import { Proposal } from "./param";
import { Value } from "./value";
import { bodyAt, flatEnd, integerAt, lengthAt, skip, tagAt } from "./wire";

const EMPTY_ARRAY: u32 = 0x90;

/** An intent of the transaction. Each list is decoded when it is read, so keep it in a variable for a loop. */
@final
@unmanaged
export class Intent {
  private readonly authorizesAt: usize;
  private readonly signersAt: usize;
  private readonly calldataAt: usize;

  /** @internal */
  constructor(private readonly at: usize) {
    this.authorizesAt = flatEnd(at + 1);
    this.signersAt = skip(this.authorizesAt);
    this.calldataAt = skip(this.signersAt);
  }

  get id(): Uint8Array {
    return bytesAt(this.at + 1);
  }

  /** The accounts whose changes its signers allow, sorted. */
  get authorizes(): Address[] {
    return listAt<string>(this.authorizesAt);
  }

  /** The keys that validly signed it, sorted. */
  get signers(): Uint8Array[] {
    return listAt<Uint8Array>(this.signersAt);
  }

  /** Fails unless the key has 32 bytes. */
  signedBy(key: Uint8Array): bool {
    return hasKey(this.signersAt, key);
  }

  /** Its calldata under a key, or null. Calldata is not signed: anyone may have put it there. */
  calldata(key: string): Value | null {
    const sought = utf8(key);
    for (let left = lengthAt(this.calldataAt), at = bodyAt(this.calldataAt); left; left--) {
      const value = flatEnd(at + 1);
      if (compareRanges(bodyAt(at + 1), value, sought.dataStart, sought.dataStart + sought.length) == 0) {
        return valueOrNull(value);
      }
      at = flatEnd(value);
    }
    return null;
  }

  /** @internal */
  __same(other: usize): bool {
    return bytesEqual(this.id, changetype<Intent>(other).id);
  }
}

function proposalsAt(array: usize): Proposal[] {
  const proposals = new Array<Proposal>(lengthAt(array));
  for (let i = 0, count = proposals.length, at = bodyAt(array); i < count; i++) {
    const proposal = new Proposal(at, flatEnd(at + 1));
    unchecked((proposals[i] = proposal));
    at = proposal.end;
  }
  return proposals;
}

function intentsAt(array: usize): Intent[] {
  const intents = new Array<Intent>(lengthAt(array));
  for (let i = 0, at = bodyAt(array); i < intents.length; i++, at = skip(at)) intents[i] = new Intent(at);
  return intents;
}

/** The host's array of the proposals at or below an address. */
function fetchProposals(address: Address): usize {
  const length = <usize>address.length;
  const ascii = heap.alloc(length);
  for (let i: usize = 0; i < length; i++) {
    store<u8>(ascii + i, min<u32>(load<u16>(changetype<usize>(address) + (i << 1)), 0x7f));
  }
  hostProposals(ascii, length, RETURNED);
  const array = load<usize>(RETURNED);
  // The host finds nothing at what is no address, and an author's slip must not read as "no changes".
  if (tagAt(array) == EMPTY_ARRAY) checkAddress(address);
  return array;
}

/**
 * The transaction. Declare a parameter of this type and the host supplies it. Nothing is fetched until it is used, and
 * `proposal` and `proposalsUnder` fetch, and pay for, only the part at or below their address.
 *
 * @example
 * export function leaves_alone(tx: Transaction, address: Address): bool {
 *   return tx.proposalsUnder(address).length == 0;
 * }
 */
@final
@unmanaged
export class Transaction {
  private view: usize = 0;
  private intentList: Intent[] | null = null;
  private proposalList: Proposal[] | null = null;

  /** The proposals at or below an address, sorted by address. Fails if it is no address. */
  proposalsUnder(address: Address): Proposal[] {
    return proposalsAt(fetchProposals(address));
  }

  /** The proposal for exactly this address, or null. Fails if it is no address. */
  proposal(address: Address): Proposal | null {
    const array = fetchProposals(address);
    if (lengthAt(array) == 0) return null;
    const first = new Proposal(bodyAt(array), flatEnd(bodyAt(array) + 1));
    return first.isAt(address) ? first : null;
  }

  /** Every proposal, sorted by address. */
  get proposals(): Proposal[] {
    if (!this.proposalList) this.proposalList = this.proposalsUnder("/");
    return changetype<Proposal[]>(this.proposalList);
  }

  get intents(): Intent[] {
    if (!this.intentList) this.intentList = intentsAt(this.section(0));
    return changetype<Intent[]>(this.intentList);
  }

  get gasLimit(): u64 {
    return integerAt(this.section(2));
  }

  /** The calldata under a key in any intent. Null when none has it, or when two give different values. */
  calldata(key: string): Value | null {
    let agreed: Value | null = null;
    for (let i = 0, intents = this.intents; i < intents.length; i++) {
      const value = intents[i].calldata(key);
      if (!value) continue;
      if (agreed && !agreed.equals(value)) return null;
      agreed = value;
    }
    return agreed;
  }

  /** Whether the key signed an intent that lists exactly this address in `authorizes`. */
  signedFor(key: Uint8Array, address: Address): bool {
    for (let i = 0, intents = this.intents; i < intents.length; i++) {
      if (intents[i].signedBy(key) && intents[i].authorizes.includes(address)) return true;
    }
    return false;
  }

  private section(index: i32): usize {
    if (!this.view) {
      hostTransaction(RETURNED);
      this.view = load<usize>(RETURNED);
    }
    let at = this.view + 1;
    while (index--) at = skip(at);
    return at;
  }
}
