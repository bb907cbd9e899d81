import { type Diagnostic, error } from '../diagnostic.js';
import type { Draft } from '../grammar/draft.js';

export function* versionInFileName(draft: Draft, path: string | undefined): Iterable<Diagnostic> {
  const { name, version } = draft.workflow;
  if (path === undefined || !version) return;
  const file = path.replace(/^.*[\\/]/s, '').normalize('NFC');
  // `v1` is not in `order.v10.fse`.
  const before = /^\d/.test(version) ? '(?<!\\d)' : '';
  const after = /\d$/.test(version) ? '(?!\\d)' : '';
  if (new RegExp(before + version.replaceAll('.', '\\.') + after).test(file)) return;
  const message = `the file name \`${file}\` lacks the version \`${version}\`; name it as in \`${name}.${version}.fse\``;
  yield error('file-name', draft.versionAt, message);
}
