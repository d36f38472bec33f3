export { tokenGuard, walletGuard } from "./guards.js";
export { fillOrder, type Order, orderGuard } from "./order.js";
export { cancellation, type Offer, type PaymentOptions, payment, type SwapOptions, swap } from "./transfer.js";
