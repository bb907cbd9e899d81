import { type Compiled, compile } from '../../language/compile.js';
import { formatDiagnostic } from '../../language/diagnostic.js';
import { toTypeScript } from '../../language/typescript.js';
import { reasonOf } from '../../protocol/errors.js';
import { say } from '../output.js';
import { compileFiles } from '../source-file.js';
import { isCurrent, writeTypes } from '../types-file.js';

interface TypesFlags {
  output?: string;
  check?: boolean;
  url?: string;
  header?: string[];
}

interface Answer {
  data?: { workflowTypes: { versions: { name: string; source: string }[] }[] };
  errors?: { message: string }[];
}

function headerOf(line: string): [string, string] {
  const [, name, value = ''] = /^([\w-]+):\s*(.*)$/.exec(line) ?? [];
  if (name === undefined) throw new Error('write a header as "name: value"');
  return [name, value];
}

async function fromGateway(address: string, lines: string[]): Promise<(Compiled & { file: string })[]> {
  if (!/^https?:\/\//.test(address) || !URL.canParse(address))
    throw new Error(`--url needs an http(s) address, not \`${address}\``);
  const url = new URL(address);
  if (url.pathname === '/') url.pathname = '/graphql';
  const response = await fetch(url, {
    method: 'POST',
    headers: [['content-type', 'application/json'], ...lines.map(headerOf)],
    body: JSON.stringify({ query: '{ workflowTypes { versions { name source } } }' }),
    signal: AbortSignal.timeout(30_000),
  }).catch((error) => Promise.reject(new Error(`${url.host} does not answer: ${reasonOf(error)}`)));
  const { data, errors }: Answer = Object(await response.json().catch(() => ({})));
  if (!data)
    throw new Error(
      `${url.host}${url.pathname} answered ${errors?.[0]?.message ?? `${response.status}, and no GraphQL`}`,
    );
  if (data.workflowTypes.length === 0)
    throw new Error('the gateway shows this caller no workflow; say who calls with --header');
  return data.workflowTypes.flatMap(({ versions }) =>
    versions.map(({ name, source }) => ({ file: name, ...compile(source) })),
  );
}

export async function types(names: string[], { output, check, url, header = [] }: TypesFlags): Promise<void> {
  if (names.length > 0 === (url !== undefined)) throw new Error('name workflow files, or else a gateway with --url');
  if (check && !output) throw new Error('--check needs the file to check, with -o');
  const results = url === undefined ? await compileFiles(names) : await fromGateway(url, header);
  const errors = results.flatMap(({ file, source, diagnostics }) =>
    diagnostics.filter(({ severity }) => severity === 'error').map((each) => formatDiagnostic(each, file, source)),
  );
  if (errors.length > 0) throw new Error(`no types were written, since a workflow has errors:\n${errors.join('\n')}`);
  const text = toTypeScript(results.flatMap(({ definition }) => definition ?? []));
  if (!output) return say(text.trimEnd());
  if (check && !isCurrent(output, text)) throw new Error(`${output} is out of date; run this command without --check`);
  say(`${output}: ${!check && writeTypes(output, text) ? 'written' : 'up to date'}`);
}
