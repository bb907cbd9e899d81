import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { expect, it, onTestFinished } from 'vitest';
import { siteWith } from '../support/fixtures.js';
import { ROOT } from '../support/process.js';
import { shell } from '../support/shell.js';

const missingIn = (folder) =>
  Object.entries(JSON.parse(readFileSync(`${folder}/package-lock.json`, 'utf8')).packages)
    .filter(([path, { optional }]) => !optional && !existsSync(`${folder}/${path}`))
    .map(([path]) => path);

it("keeps a clone's libraries whole and linked through a second `npm install`, which removes the links", async () => {
  const site = await siteWith({});
  const clone = site.path('clone');
  await shell(site.folder, 'git', 'clone', '--quiet', ROOT, clone);
  for (const _ of [1, 2]) await shell(clone, 'npm', 'install', '--prefer-offline', '--no-audit');
  expect(['server', 'console'].flatMap((name) => missingIn(`${clone}/libraries/${name}`))).toEqual([]);
  expect(await shell(clone, 'npx', '--no', 'tsx', 'src/cli/main.ts', 'check', 'wf')).toContain('checked: ok');
  expect(await shell(clone, 'git', 'status', '--porcelain')).toBe('');
});

/** Installs a project's one package from a registry that notes what it is asked for. */
async function installFromRegistry(credentials = '') {
  const part = { name: '@a/part', version: '1.2.3' };
  const root = { dependencies: { [part.name]: part.version } };
  const packages = { '': root, [`node_modules/${part.name}`]: { version: part.version } };
  const site = await siteWith({});
  site.write('part/package.json', JSON.stringify(part));
  site.write('app/package.json', JSON.stringify(root));
  site.write('app/package-lock.json', JSON.stringify({ lockfileVersion: 3, packages }));
  await shell(site.folder, 'npm', 'pack', './part');
  const asked = [];
  const server = createServer(({ url }, response) => {
    asked.push(url);
    const versions = { [part.version]: { ...part, dist: { tarball: `http://${base}/@a/part/-/part-1.2.3.tgz` } } };
    response.end(
      url.endsWith('.tgz') ? readFileSync(site.path('a-part-1.2.3.tgz')) : JSON.stringify({ ...part, versions }),
    );
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close());
  const base = `127.0.0.1:${server.address().port}/npm`;
  const settings = [`registry=http://${credentials}${base}/`, `cache=${site.path('cache')}`, 'update_notifier=false'];
  const script = `import('${ROOT}/scripts/packages.js').then(({ install }) => install('app'))`;
  await shell(site.folder, 'env', ...settings.map((each) => `npm_config_${each}`), process.execPath, '-e', script);
  return { asked, app: site.path('app') };
}

it("asks the user's registry for nothing but the tarballs", async () => {
  const { asked, app } = await installFromRegistry();
  expect(asked).toEqual(['/npm/@a/part/-/part-1.2.3.tgz']);
  expect(missingIn(app)).toEqual([]);
  expect(existsSync(`${app}/npm-shrinkwrap.json`)).toBe(false);
});

it('installs from a registry whose address npm keeps secret', async () => {
  const { app } = await installFromRegistry('name:secret@');
  expect(missingIn(app)).toEqual([]);
});
