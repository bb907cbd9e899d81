import { expect, it } from 'vitest';
import { range } from '../support/api.js';
import { eventually } from '../support/eventually.js';
import { codeOf } from '../support/fixtures.js';
import { COUNTER, deployment } from '../support/own-servers.js';
import { noteLog } from '../support/redis.js';
import { slowList } from '../support/servers.js';

const FILES = {
  'w.fse': COUNTER,
  'case.fse': `language 3
    workflow case { visible to $STARTER, $guest; start for clerk; }
    state a { event invite $guest = $X-guest; event tick; }`,
  'parent.fse': 'language 3 workflow parent state a { event begin goto b; } state b { run child goto a; }',
  'child.fse': 'language 3 workflow child { part of parent; } state a { event tick; }',
  'moved.v1.fse': 'workflow version v1 moved state a { event tick; }',
  'moved.v2.fse': 'workflow version v2 moved state a { event tick; event more; }',
};

/**
 * Makes Redis lose what `during` does, and gives a gateway that has seen none of it. Temporal's list is so far behind
 * that the check reaches no instance for a good while.
 */
async function afterLosing(before, during) {
  const { api, site, redis, gateway, whole } = await deployment(FILES, [], { settings: slowList(1) });
  await whole();
  await before(api);
  const settled = async () => (await site.temporal.workflow.getHandle('fse-witness').describe()).memo.testimony.settled;
  await eventually(() => settled().catch(() => 0)).toBeGreaterThan(0);
  await api.batch(range(40).map((n) => ({ start: { id: `w.T.backlog-${n}` } })));
  const cutBack = noteLog(redis);
  await during(api);
  await Promise.all([gateway.stop('SIGKILL'), redis.kill()]);
  cutBack();
  await redis.start();
  const later = await site.start(['gateway']);
  api.url = later.url;
  await eventually(() => api.metric('fse_store_verifying')).toBe(1);
  return { api, site, gateway: later };
}

const asOwner = (api) => api.as('clerk', 'ann');
const published = (api, id, revision) => eventually(async () => (await api.instance(id))?.revision).toBe(revision);

it('while Redis is checked, no request is refused or passed over for what Redis has lost', async () => {
  const restarted = ['w.T.signalled', 'w.T.queued', 'w.T.terminated', 'w.T.messaged'];
  const { api } = await afterLosing(
    async (api) => {
      for (const id of [...restarted, 'w.T.ended']) {
        await api.start(id);
        await api.signal(id, 'end');
        await api.trail(id);
      }
      await asOwner(api).start('case.T.1');
      await api.start('parent.T.1');
      await api.start('moved.T.1', { version: 'v1' });
      for (const id of ['case.T.1', 'parent.T.1', 'moved.T.1']) await asOwner(api).trail(id);
    },
    async (api) => {
      await Promise.all([
        ...restarted.map((id) => api.start(id, { restart: true })),
        asOwner(api).signal('case.T.1', 'invite', { context: { guest: 'bob' } }),
        api.signal('parent.T.1', 'begin'),
        api.migrate('moved.T.1', { version: 'v2' }),
      ]);
      await Promise.all([...restarted, 'child.T.1'].map((id) => published(api, id, 1)));
      await Promise.all(['case.T.1', 'moved.T.1'].map((id) => published(asOwner(api), id, 2)));
    },
  );
  const told = (request, field) => request.then(field, ({ code }) => code);
  const outcome = (request) => told(request, (result) => result.outcome);

  expect({
    child: await outcome(api.signal('child.T.1', 'tick')),
    stranger: await outcome(api.as('', 'eve').signal('case.T.1', 'tick')),
    guest: await outcome(api.as('', 'bob').signal('case.T.1', 'tick')),
    signalled: await outcome(api.signal('w.T.signalled', 'tick')),
    queued: await outcome(api.signal('w.T.queued', 'tick', { wait: false })),
    terminated: await told(api.terminate('w.T.terminated'), ({ status }) => status),
    messaged: await told(asOwner(api).deliver('w.T.messaged', 'tick'), ({ status }) => status),
    movedBack: await told(api.migrate('moved.T.1', { version: 'v1' }), ({ revision }) => revision),
  }).toEqual({
    child: 'APPLIED',
    stranger: 'NOT_FOUND',
    guest: 'APPLIED',
    signalled: 'APPLIED',
    queued: 'QUEUED',
    terminated: 'TERMINATED',
    messaged: 'DELIVERED',
    movedBack: 3,
  });
  expect(await codeOf(api.signal('w.T.ended', 'tick'))).toBe('NOT_RUNNING');
  expect(await codeOf(api.signal('child.T.never', 'tick'))).toBe('NOT_FOUND');
  expect(await api.metric('fse_store_verifying')).toBe(1);
});

it('an instance is started again whose end Redis has lost: all is rebuilt, and the log says why', async () => {
  const { api, gateway } = await afterLosing(
    async (api) => {
      await api.start('w.T.1');
      await api.trail('w.T.1');
    },
    async (api) => {
      await api.signal('w.T.1', 'end');
      await api.trail('w.T.1');
      await api.start('w.T.1', { restart: true });
      await api.trail('w.T.1');
    },
  );
  const feed = await api.transitions({});
  await api.signal('w.T.1', 'tick');
  await eventually(() => feed.error?.code).toBe('CURSOR_EXPIRED');
  await gateway.prints(/an instance was started again before its lost end was announced.*Redis has lost data/);
});
