import { createHash } from 'node:crypto';
import type { ActionCall, Actions } from 'fse-gateway';

// These stand in for a bank, a mail server and a screening service, and print what they would send there.

const PAYMENT_LIMIT = 1_000_000;
const HOME_MARKETS = ['', 'AT', 'CH', 'DE', 'FR', 'GB', 'NL', 'US'];

/** Made from the idempotency key, so that a repeated try gives the same reference and no second one. */
function reference(prefix: string, call: ActionCall): string {
  return `${prefix}-${createHash('sha256').update(call.idempotencyKey).digest('hex').slice(0, 8).toUpperCase()}`;
}

export default {
  async pay(call, invoice, amount) {
    if (Number(amount) > PAYMENT_LIMIT) {
      throw Object.assign(new Error(`the bank refuses payments above ${PAYMENT_LIMIT}`), { final: true });
    }
    const receipt = reference('PAY', call);
    console.log(`paid ${amount} for invoice ${invoice}: ${receipt}`);
    return receipt;
  },

  async remind(_call, role, invoice) {
    console.log(`reminded the ${role} of invoice ${invoice}`);
  },

  async notifySupplier(call, invoice, reason) {
    console.log(`wrote to the supplier of invoice ${invoice}: ${reason}`);
    return reference('DSP', call);
  },

  async screenClient(call, _company, country) {
    return { risk: HOME_MARKETS.includes(country.toUpperCase()) ? 10 : 70, screening: reference('SCR', call) };
  },

  async openAccount(call, client, company) {
    console.log(`opened an account for ${company} (client ${client})`);
    return reference('ACC', call);
  },
} satisfies Actions;
