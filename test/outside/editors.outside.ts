import { cpSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { unzipSync } from 'fflate';
import { expect, it } from 'vitest';
import { siteWith } from '../support/fixtures.js';
import { FSE, Process } from '../support/process.js';
import { shell } from '../support/shell.js';

const DRIVE = `
assert(vim.wait(20000, function() return #vim.diagnostic.get(0) > 0 end))
local found = vim.diagnostic.get(0, { severity = vim.diagnostic.severity.ERROR })[1]
io.stdout:write(vim.fn.getline(found.lnum + 1):sub(found.col + 1, found.end_col), ': ', found.message)
vim.fn.search('first')
local params = vim.lsp.util.make_position_params(0, 'utf-16')
params.newName = 'renamed'
local _, answer = next(vim.lsp.buf_request_sync(0, 'textDocument/rename', params, 10000))
vim.lsp.util.apply_workspace_edit(answer.result, 'utf-16')
vim.cmd('write')`;

it("serves Neovim with the manual's lines", async () => {
  const source = 'workflow w\r\nstate first "😀" { event e "😀" goto frist; event f goto first; }\r\n';
  const site = await siteWith({ 'w.fse': source });
  site.write('init.lua', /```lua\n(.*?)```/s.exec(readFileSync('docs/editors.md', 'utf8'))[1]);
  site.write('drive.lua', DRIVE);
  mkdirSync(site.path('bin'));
  symlinkSync(FSE, site.path('bin/fse'));
  const env = { PATH: `${site.path('bin')}:${process.env.PATH}`, HOME: site.folder };
  const nvim = new Process(
    ['nvim', '--headless', '-n', '-u', 'init.lua', 'wf/w.fse', '-c', 'luafile drive.lua', '-c', 'qall!'],
    { cwd: site.folder, env },
  );
  site.processes.push(nvim);
  await nvim.exited;
  expect(nvim.output).toContain('frist: unknown state `frist`; did you mean `first`?');
  expect(readFileSync(site.path('wf/w.fse'), 'utf8')).toBe(source.replaceAll('first', 'renamed'));
});

it("builds the VS Code extension's package, with all that its manifest names", async () => {
  const site = await siteWith({});
  cpSync('editors/vscode', site.path('extension'), {
    recursive: true,
    filter: (path) => !/node_modules|\.vsix$/.test(path),
  });
  await shell(site.path('extension'), 'npm', 'install', '--no-audit', '--no-fund', '--ignore-scripts');
  await shell(site.path('extension'), 'npm', 'run', 'package');
  const files = unzipSync(readFileSync(site.path('extension/fse-0.1.0.vsix')));
  const { main, contributes } = JSON.parse(Buffer.from(files['extension/package.json']));
  const named = [main, contributes.grammars[0].path, contributes.languages[0].configuration];
  expect(named.filter((path) => !files[`extension/${path.replace('./', '')}`])).toEqual([]);
}, 600_000);
