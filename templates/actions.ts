import type { Actions } from 'fse-gateway';

export default {
  // An action may be tried more than once. Hand `call.idempotencyKey` to whatever must happen only once.
  async reimburse(call, expense, amount) {
    console.log(`reimbursing ${amount} for expense ${expense}`);
    return `receipt-${call.idempotencyKey}`;
  },
} satisfies Actions;
