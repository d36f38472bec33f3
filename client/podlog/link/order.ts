import type { Span } from "../../text/index.js";
import { isEmpty, partsOf } from "../empty.js";
import { arrange, type ContainerOrder, type Native } from "../natives.js";
import type { Module, Operand } from "./module.js";

export const ORDERS: readonly ContainerOrder[] = ["new-first", "new-last"];

/** Collects what one file shows of the order of its container updates. */
export class OrderEvidence {
  /** From updates whose literals make sense in one order only. */
  private readonly byArguments = new Set<ContainerOrder>();
  /** From syntax and names that only one version has. */
  private readonly bySyntax = new Set<ContainerOrder>();

  constructor(private readonly module: Module) {
    if (module.marksVariables) this.syntax("new-first");
  }

  syntax(order: ContainerOrder): void {
    this.bySyntax.add(order);
  }

  native(native: Native, args: readonly Operand[] | undefined, span: Span): void {
    if (native.era) this.syntax(native.era);
    if (!native.updates) return;
    this.module.firstUpdate ??= { source: this.module.source, span };
    const possible = ORDERS.filter((order) => args === undefined || canHold(native, arrange(native, args, order)));
    if (possible.length === 1) this.byArguments.add(possible[0]);
  }

  /** `undefined` when the file shows no order, or both. */
  get shown(): ContainerOrder | undefined {
    const orders = this.byArguments.size > 0 ? this.byArguments : this.bySyntax;
    return orders.size === 1 ? [...orders][0] : undefined;
  }
}

function canHold({ updates }: Native, [updated, old]: Operand[]): boolean {
  return canBeContainer(updated, updates === "delete") && canBeContainer(old, updates === "insert");
}

function canBeContainer(operand: Operand, mayBeEmpty: boolean): boolean {
  if (operand.kind !== "value") return true;
  return isEmpty(operand.value) ? mayBeEmpty : partsOf(operand.value) !== undefined;
}

/**
 * The option decides for the program's own file. An imported file may be of another age, so what it shows comes first.
 * One that is imported by position is from before the change.
 */
export function settleOrders(modules: readonly Module[], option: ContainerOrder | undefined): void {
  for (const [i, module] of modules.entries()) {
    const order = i === 0 ? (option ?? module.shownOrder) : (module.shownOrder ?? option);
    if (order) module.order = order;
    else if (module.firstUpdate) {
      module.source.warn(
        module.firstUpdate.span,
        "the text does not show whether the new container comes first or last; it is taken to come last",
        "say which with --container-order new-first or new-last, or the option containerOrder",
      );
    }
  }
}
