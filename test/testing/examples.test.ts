import { describe, expect, it } from 'vitest';
import { simulate } from '../../src/testing/index.js';
import actions from '../../wf/actions.js';

const DAY = 86_400_000;

describe('invoice approval', () => {
  const submitted = async (amount, more) => {
    const invoice = await simulate({ file: 'wf/invoice-approval.v2.fse', actions, key: '7', now: new Date(0) });
    await invoice.send('submit', { actor: 'clerk-1', roles: ['clerk'], context: { amount, ...more } });
    return invoice;
  };

  it('is paid once someone else approves it', async () => {
    const invoice = await submitted('500');
    expect(['manager-1', 'clerk-1'].map((actor) => invoice.events({ actor, roles: ['manager'] }))).toEqual([
      ['approve'],
      [],
    ]);
    await invoice.send('approve', { actor: 'manager-1' });
    expect([invoice.status, invoice.variables.receipt]).toEqual(['COMPLETED', expect.stringMatching(/^PAY-/)]);
  });

  it('goes to the approver whom the clerk names, and to no other manager', async () => {
    const invoice = await submitted('500', { approver: 'manager-2', supplier: 'Example Ltd' });
    expect([invoice.title, invoice.assignees]).toEqual(['Invoice 7 Example Ltd', ['manager-2']]);
    await expect(invoice.send('approve', { actor: 'manager-1' })).rejects.toMatchObject({ code: 'FORBIDDEN' });
  });

  it('reminds every two days, and expires after fourteen', async () => {
    const invoice = await submitted('500');
    await invoice.advance('30d');
    expect(invoice.calls).toEqual(Array(6).fill({ action: 'remind', args: ['manager', '7'] }));
    expect([invoice.state, invoice.trail.at(-1).at, invoice.now]).toEqual([
      'expired',
      new Date(14 * DAY),
      new Date(30 * DAY),
    ]);
  });

  it('needs the CFO above 10,000, and waits for a manager when the bank refuses', async () => {
    const invoice = await submitted('2000000');
    await expect(invoice.send('approve', { roles: ['manager'] })).rejects.toMatchObject({ code: 'FORBIDDEN' });
    await invoice.send('approve', { roles: ['cfo'] });
    expect(invoice.state).toBe('stuck');
  });
});

it('escalates a dispute that the supplier ignores, and settles it with a credit note', async () => {
  const dispute = await simulate({ file: 'wf/invoice-dispute.fse', actions });
  await dispute.send('contact', { context: { reason: 'charged twice' } });
  await dispute.advance('5d');
  expect([dispute.state, dispute.events({ roles: ['clerk'] })]).toEqual(['escalated', ['credit']]);
  await dispute.send('credit', { context: { amount: '120.50' } });
  expect([dispute.state, dispute.variables.credit]).toEqual(['settled', '120.50']);
});

it.each([
  ['DE', 'active'],
  ['XX', 'declined'],
])('leaves a client from %s, whom nobody looks at for 31 days, %s', async (country, state) => {
  const client = await simulate({ file: 'wf/client-onboarding.fse', actions });
  await client.send('apply', { context: { company: 'Example Ltd', country } });
  await client.advance('31d');
  expect([client.status, client.state]).toEqual(['COMPLETED', state]);
});

it('tries a stub as often as the call says, opens an incident, and retries with the same key', async () => {
  const keys = [];
  const flaky = (call) => (keys.push(call.idempotencyKey) < 3 ? Promise.reject(new Error('down')) : 'up');
  const flow = await simulate({
    source: 'workflow w state a { event e $v = flaky() option "attempts=2;" terminate; }',
    actions: { flaky },
  });
  expect(await flow.send('e')).toEqual({ outcome: 'PENDING', message: '`flaky` failed: down' });
  await flow.retry();
  expect([flow.incident, flow.variables, new Set(keys).size]).toEqual([null, { v: 'up' }, 1]);
});

it('refuses a context that the API would refuse', async () => {
  const source = 'workflow w state a { event e $v = $X-v; }';
  const flow = await simulate({ source });
  for (const [context, code] of [
    [{ v: { nested: 500 } }, 'BAD_USER_INPUT'],
    [{ v: 'x'.repeat(70_000) }, 'LIMIT_EXCEEDED'],
  ]) {
    await expect(flow.send('e', { context })).rejects.toMatchObject({ code });
    await expect(simulate({ source, context })).rejects.toMatchObject({ code });
  }
  expect(flow.trail).toHaveLength(1);
});

it('rejects a workflow with errors, and shows them', async () => {
  await expect(simulate({ source: 'workflow w state a { event e goto b; }' })).rejects.toThrow(
    'source:1:35: error: unknown state `b`',
  );
});
