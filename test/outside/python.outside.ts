import { expect, it } from 'vitest';
import { Api } from '../support/api.js';
import { siteWith } from '../support/fixtures.js';
import { Process, ROOT } from '../support/process.js';
import { shell } from '../support/shell.js';
import { INVOICE } from '../support/site.js';

it('runs actions in the Python example', async () => {
  const site = await siteWith({
    'invoice.v2.fse': INVOICE,
    'w.fse': 'workflow w state a { initialize absent() option "attempts=1;" terminate; }',
  });
  await shell(
    site.folder,
    'python3',
    '-m',
    'pip',
    'install',
    '--target',
    'packages',
    '-r',
    `${ROOT}examples/python/requirements.txt`,
  );
  const env = {
    TEMPORAL_ADDRESS: site.servers.temporal,
    TEMPORAL_NAMESPACE: site.namespace,
    PYTHONPATH: site.path('packages'),
  };
  const python = new Process(['python3', `${ROOT}examples/python/actions.py`], { env });
  site.processes.push(python);
  const [server] = await Promise.all([site.start(['serve']), python.prints(/serving/)]);
  const api = new Api(server.url).as('clerk,manager,cfo');

  const approved = async (key, amount) => {
    const id = `invoice-approval.Invoice.${key}`;
    await api.start(id);
    await api.as('clerk', 'clerk-1').signal(id, 'submit', { context: { amount } });
    return (await api.signal(id, 'approve', { context: { currency: '€' } })).instance;
  };
  const paid = await approved('1', '500');
  expect(paid.variables.receipt).toBe(`500 € for 1, reference ${paid.generation}-1`);
  expect((await approved('2', '2000000')).state.name).toBe('stuck');
  expect((await api.start('w.T.1')).instance.incident.message).toBe(
    'the workers of the queue `fse-actions` have no action `absent`',
  );
});
