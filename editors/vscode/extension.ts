import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { type ExtensionContext, workspace } from 'vscode';
import { type Executable, LanguageClient } from 'vscode-languageclient/node';

/** The project's own release knows the language that its files are run with. */
function server(): Executable {
  const chosen = workspace.getConfiguration('fse').get<string>('command');
  const installed = (workspace.workspaceFolders ?? [])
    .map(({ uri }) => join(uri.fsPath, 'node_modules/fse-gateway/dist/fse.js'))
    .find((path) => existsSync(path));
  if (chosen || !installed) return { command: chosen || 'fse', args: ['lsp', '--stdio'] };
  return { command: 'node', args: [installed, 'lsp', '--stdio'] };
}

export async function activate({ subscriptions }: ExtensionContext): Promise<void> {
  const start = (): Promise<void> => {
    const fileEvents = workspace.createFileSystemWatcher('**/*.fse');
    const client = new LanguageClient('fse', 'FSE', server(), {
      documentSelector: [{ language: 'fse' }],
      synchronize: { fileEvents },
    });
    subscriptions.push(fileEvents, client);
    return client.start();
  };
  if (workspace.isTrusted) await start();
  else subscriptions.push(workspace.onDidGrantWorkspaceTrust(start));
}
