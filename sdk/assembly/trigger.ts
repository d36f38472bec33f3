import { Address } from "./address";
import { hasKey, listAt, textAt } from "./framing";
import { fail } from "./report";
import { flatEnd, integerAt, tagAt } from "./wire";

export enum TriggerKind {
  Intent,
  Guard,
  /** A call outside any transaction. */
  Direct,
}

/**
 * Why the predicate runs. Declare a parameter of this type and the host supplies it.
 *
 * @example
 * export function owner_signed(trigger: Trigger, owner: Uint8Array): bool {
 *   return trigger.signedBy(owner);
 * }
 */
@final
@unmanaged
export class Trigger {
  // An instance is the address of the trigger in the framing, and has no fields.
  constructor() {
    ERROR("The host supplies the Trigger: declare a parameter of that type.");
  }

  get kind(): TriggerKind {
    return <TriggerKind>tagAt(changetype<usize>(this) + 1);
  }

  /** The intent's place in `Transaction.intents`. Fails outside an intent. */
  get index(): i32 {
    if (this.kind != TriggerKind.Intent) fail("only an intent has an index: this call is not in one");
    return <i32>integerAt(this.subject);
  }

  /** The guarded account. Fails outside a guard. */
  get address(): Address {
    if (this.kind != TriggerKind.Guard) fail("only a guard has an address: this call is not in one");
    return textAt(this.subject);
  }

  /**
   * The keys whose signature counts here, sorted. In an intent: those that signed it. In a guard: those that signed
   * intents which authorize every change at or below the account.
   */
  get signers(): Uint8Array[] {
    return listAt<Uint8Array>(flatEnd(this.subject));
  }

  /** Whether the key is among `signers`. Fails unless it has 32 bytes. */
  signedBy(key: Uint8Array): bool {
    return hasKey(flatEnd(this.subject), key);
  }

  private get subject(): usize {
    return changetype<usize>(this) + 2;
  }
}
