import { readFileSync } from 'node:fs';
import { expect, it, onTestFinished } from 'vitest';
import { scriptCommands } from '../../src/store/scripts.js';
import { Api } from '../support/api.js';
import { eventually } from '../support/eventually.js';
import { siteWith } from '../support/fixtures.js';
import { insist } from '../support/insist.js';
import { COUNTER } from '../support/own-servers.js';
import { ROOT } from '../support/process.js';
import { startServers } from '../support/servers.js';

const RULES = /ACL SETUSER fse on >PASSWORD (.*?)```/s
  .exec(readFileSync(`${ROOT}docs/deployment.md`, 'utf8'))[1]
  .split(/\s+/)
  .filter(Boolean);

async function ownSite(settings) {
  const servers = await startServers(settings);
  onTestFinished(servers.stop);
  return siteWith({ 'w.fse': COUNTER }, servers);
}

it("works with the manual's least ACL, and says at once what a lesser one lacks", async () => {
  expect(RULES).toEqual(expect.arrayContaining(scriptCommands().map((command) => `+${command.toLowerCase()}`)));
  const site = await ownSite();
  const env = { FSE_REDIS: site.servers.redis.replace('//', '//fse:secret@') };
  const allow = (...more) => site.redis.acl('SETUSER', 'fse', 'reset', 'on', '>secret', ...RULES, ...more);
  for (const [less, words] of [
    [['-info'], /NOPERM.*info/],
    [['-evalsha', '-eval'], /NOPERM.*eval/],
    [['-xadd'], /NOPERM.*XADD/],
    [['-xread'], /NOPERM.*xread/],
    [['resetkeys', '~other:*'], /(ACL|NOPERM|can't access).*key/i],
  ]) {
    await allow(...less);
    const begun = Date.now();
    expect(await site.run(['serve'], env)).toMatchObject({ code: 1, output: expect.stringMatching(words) });
    expect(Date.now() - begun).toBeLessThan(10_000);
  }

  await allow();
  await site.redis.acl('LOG', 'RESET');
  const api = new Api((await site.start(['serve'], env)).url);
  const feed = await api.transitions({});
  await api.start('w.T.1');
  await api.signal('w.T.1', 'end');
  await eventually(() => feed.values).toHaveLength(2);
  await site.redis.flushall();
  await eventually(async () => (await insist(() => api.instances({}))).totalCount).toBe(1);
  expect(await api.erase('w.T.1')).toBe(true);
  // ioredis offers its name, and goes on where that is refused.
  expect((await site.redis.acl('LOG')).map(String).filter((entry) => !entry.includes('client|setinfo'))).toEqual([]);
});

it.each([
  ['is full', (redis) => redis.config('SET', 'maxmemory', '1'), /OOM command not allowed/],
  ['is a replica', (redis) => redis.replicaof('127.0.0.1', '1'), /READONLY/],
  [
    'holds a later format',
    (redis, prefix) => redis.hset(`${prefix}meta`, 'format', '99', 'epoch', 'e', 'state', 'whole'),
    /format 99/,
  ],
])('ends within --connect-timeout where Redis %s', async (_, spoil, words) => {
  const site = await ownSite();
  await spoil(site.redis, site.prefix);
  expect(await site.run(['gateway', '--connect-timeout', '2s'])).toMatchObject({
    code: 1,
    output: expect.stringMatching(words),
  });
});

it('ends where Temporal takes no Updates', async () => {
  const site = await ownSite(['frontend.enableUpdateWorkflowExecution=false']);
  expect(await site.run(['worker', '--connect-timeout', '3s'])).toMatchObject({
    code: 1,
    output: expect.stringMatching(/fse: cannot register the workflow files.*disabled/),
  });
});
