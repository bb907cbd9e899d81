import { readFileSync } from 'node:fs';
import { formatDiagnostic } from '../../language/diagnostic.js';
import { format } from '../../language/format/format.js';
import { replaceFile } from '../../support/replace-file.js';
import { count, say } from '../output.js';
import { compileFiles } from '../source-file.js';

export async function fmt(names: string[], { check }: { check?: boolean }): Promise<void> {
  const results = await compileFiles(names);
  let [changed, unread] = [0, 0];
  for (const result of results) {
    const { file, source, diagnostics } = result;
    // Its accents are a guess, which writing it back would make a fact.
    const guessed = diagnostics.filter(({ code }) => code === 'encoding');
    const text = guessed.length > 0 ? guessed : format(result);
    if (typeof text !== 'string') {
      unread++;
      for (const diagnostic of text) say(formatDiagnostic(diagnostic, file, source));
    } else if (!readFileSync(file).equals(Buffer.from(text))) {
      changed++;
      if (!check) replaceFile(file, text);
      say(`${file}: ${check ? 'not formatted' : 'formatted'}`);
    }
  }
  if (unread > 0 || (check && changed > 0)) process.exitCode = 1;
  const outcome = [changed && `${changed} ${check ? 'to format' : 'formatted'}`, unread && `${unread} left alone`];
  say(`${count(results.length, 'file')}: ${outcome.filter(Boolean).join(', ') || 'ok'}`);
}
