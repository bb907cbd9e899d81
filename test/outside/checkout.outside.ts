import { existsSync, readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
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
