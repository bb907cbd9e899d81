import { existsSync } from 'node:fs';

// It changes nothing, but cannot read the word "poison" while the process's folder holds a file of that name.
export default {
  encode: async (payloads) => payloads,
  async decode(payloads) {
    const poisoned = payloads.some(({ data }) => Buffer.from(data ?? []).includes('poison'));
    if (poisoned && existsSync('poison')) throw new Error('the key service is down');
    return payloads;
  },
};
