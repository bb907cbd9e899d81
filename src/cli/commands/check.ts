import { existsSync, statSync } from 'node:fs';
import { relative } from 'node:path';
import { formatDiagnostic } from '../../language/diagnostic.js';
import { toParsedForm } from '../../language/parsed-form.js';
import { count, say } from '../output.js';
import { compileFile } from '../source-file.js';

async function expand(argument: string): Promise<string[]> {
  if (existsSync(argument) && !statSync(argument).isDirectory()) return [argument];
  const found = (await import('../../../worker/files/find.js')).findFiles([argument]);
  if (found.length === 0 && existsSync(argument)) throw new Error(`there is no .fse file in ${argument}`);
  return found.length > 0 ? found.map((path) => relative('.', path)) : [argument];
}

export async function check(names: string[], { json }: { json?: boolean }): Promise<void> {
  const files = (await Promise.all(names.map(expand))).flat();
  const results = files.map((file) => ({ file, ...compileFile(file) }));
  if (results.some(({ definition }) => !definition)) process.exitCode = 1;
  if (json) {
    const report = results.map(({ file, diagnostics, definition }) => ({
      file,
      diagnostics,
      workflow: definition ? toParsedForm(definition) : null,
    }));
    return say(JSON.stringify(report, null, 2));
  }
  for (const { file, diagnostics, source } of results) {
    for (const diagnostic of diagnostics) say(formatDiagnostic(diagnostic, file, source));
  }
  const all = results.flatMap(({ diagnostics }) => diagnostics);
  const errors = all.filter(({ severity }) => severity === 'error').length;
  const problems = [errors && count(errors, 'error'), all.length > errors && count(all.length - errors, 'warning')];
  say(`${count(files.length, 'file')} checked: ${problems.filter(Boolean).join(', ') || 'ok'}`);
}
