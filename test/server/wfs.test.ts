import { expect, inject, it } from 'vitest';
import { eventually } from '../support/eventually.js';
import { serving } from '../support/fixtures.js';
import { INVOICE } from '../support/site.js';

const served = serving({ 'invoice.v2.fse': INVOICE }, [
  '-temporal',
  inject('servers').temporal,
  '-aq=legacy',
  '-w',
  'wf/*.fse',
  '-p=0',
]);
const get = (path) => fetch(served.process.url + path);
const json = async (path) => (await get(path)).json();
const post = (path, form) => fetch(served.process.url + path, { method: 'POST', body: new URLSearchParams(form) });
const OPTION = `option=${encodeURIComponent('bo=Invoice;')}`;

it('takes an invoice through its life with the routes of wfs, and its history replays', async () => {
  const id = 'invoice-approval.Invoice.7';
  const [type] = await json(`/schema?${OPTION}&rolename=clerk`);
  expect(type).toMatchObject({
    name: 'invoice-approval',
    display: 'Invoice approval',
    option: 'bo=Invoice; subtype=domestic foreign;',
  });
  expect(type.states[0]).toEqual({ name: 'draft', display: 'Draft' });
  expect(await json(`/list?${OPTION}&boid=7&rolename=clerk`)).toMatchObject([
    { id, taskqueue: 'fse', alive: false, status: 'NOT_STARTED', state: null },
  ]);

  const created = await json(`/create?id=${id}&taskqueue=fse&X-source=scanner&X-source=second`);
  expect(created).toEqual({ id, runid: expect.stringMatching(/^[0-9a-f-]{36}$/) });
  expect(await (await post('/create', { id, taskqueue: 'fse' })).json()).toEqual(created);
  expect((await served.site.temporal.workflow.getHandle(id).describe()).memo).toEqual({ source: 'scanner' });

  expect(await json(`/signal?id=${id}&signal=submit&rolename=clerk`)).toMatchObject({
    outcome: 'HALTED',
    message: 'An amount is required',
  });
  await post(`/signal?id=${id}&X-amount=1`, {
    signal: 'submit',
    rolename: 'clerk',
    actor: 'clerk-1',
    'X-amount': '500',
  });
  expect(await json(`/inspect?id=${id}&rolename=manager&rolename=clerk`)).toEqual({
    ...{
      id,
      runid: created.runid,
      taskqueue: 'fse',
      name: 'invoice-approval',
      version: 'v2',
      display: 'Invoice approval',
    },
    ...{ description: expect.stringContaining('**draft**'), option: type.option, alive: true, status: 'RUNNING' },
    state: { name: 'review', display: 'In review', description: '' },
    triggers: [
      { name: 'approve', display: 'Approve', description: '' },
      { name: 'withdraw', display: 'Withdraw', description: '' },
    ],
    deadline: expect.stringMatching(/^\d{4}-.*Z$/),
  });
  expect(await json(`/signal?id=${id}&signal=approve&rolename=manager`)).toMatchObject({
    outcome: 'APPLIED',
    alive: false,
    state: { name: 'paid' },
  });
  expect(served.site.calls(id)).toMatchObject([{ args: ['7', '500'] }]);

  const history = await json(`/history?id=${id}&rolename=clerk`);
  expect(JSON.stringify(history)).toContain('"name":"legacy"');
  served.site.write('history.json', JSON.stringify(history));
  expect(await served.site.run(['replay', 'history.json'])).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('1 history replayed'),
  });

  expect((await json(`/create?id=${id}&taskqueue=fse&restart=true`)).runid).not.toBe(created.runid);
  expect((await json(`/history?id=${id}&rolename=clerk&runid=${created.runid}`))[0]).toEqual(history[0]);
  const terminated = await fetch(`${served.process.url}/terminate?id=${id}`, { method: 'DELETE' });
  expect([terminated.status, await terminated.text()]).toEqual([200, '']);
  expect((await served.api.as('clerk').trail(id)).at(-1).message).toBe('terminated by user request');
});

it.each([
  ['/schema?rolename=clerk', 400, '`option` is required'],
  ['/schema?option=subtype%3Da&rolename=clerk', 400, 'must name `bo`'],
  ['/inspect?id=invoice-approval.Invoice.1', 400, '`rolename` is required'],
  ['/create?id=invoice-approval.Invoice.1&taskqueue=other', 400, 'is `fse`'],
  ['/create?id=nothing.Invoice.1&taskqueue=fse', 404, 'names no workflow'],
  ['/history?id=invoice-approval.Invoice.1&rolename=clerk', 404, 'no such run'],
  ['/signal?id=invoice-approval.Invoice.1&signal=submit&rolename=clerk', 409, 'has not been started'],
])('answers %s with %i and a line of text', async (path, status, message) => {
  const response = await get(path);
  expect([response.status, await response.text()]).toEqual([
    status,
    expect.stringMatching(new RegExp(`^.*${message}.*\n$`)),
  ]);
});

it("answers wfs's queries and takes its signal, on Temporal itself", async () => {
  const id = 'invoice-approval.Invoice.direct';
  await served.api.as('clerk').start(id);
  const handle = served.site.temporal.workflow.getHandle(id);
  await handle.signal('signal-event', 'not a map');
  await handle.signal('signal-event', { '': 'submit', amount: '20000' });
  expect(await handle.query('wfstate')).toMatchObject({
    state: { name: 'board' },
    triggers: [{ name: 'approve' }, { name: 'withdraw' }],
  });
  expect(await handle.query('wfstate-for', ['cfo'])).toEqual(await eventuallyInspected(id));
  expect(await served.api.as('clerk').kinds(id)).toEqual(['STARTED', 'REFUSED', 'MOVED']);
});

async function eventuallyInspected(id) {
  await eventually(() => served.api.as('cfo').state(id)).toBe('board');
  return json(`/inspect?id=${id}&rolename=cfo`);
}
