import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { Connection } from '@temporalio/client';
import { msToTs } from '@temporalio/common/time';
import { type Child, startChild } from './child.js';
import { LOOPBACK } from './ports.js';

export interface LocalTemporal extends Child {
  address: string;
}

/** The development server would forget an ended workflow after a day. */
const RETENTION = '3650 days';
export const LOCAL_NAMESPACE = 'default';

export async function startTemporal(
  program: string,
  folder: string,
  port: number,
  uiPort?: number,
  settings: readonly string[] = [],
): Promise<LocalTemporal> {
  await mkdir(folder, { recursive: true });
  const address = `${LOOPBACK}:${port}`;
  const command = [
    ...[program, 'server', 'start-dev', '--ip', LOOPBACK, '--port', String(port), '--log-level', 'error'],
    // A user's `temporal env` may choose a format in which the CLI prints no greeting.
    ...['--output', 'text'],
    ...(uiPort === undefined ? ['--headless'] : ['--ui-port', String(uiPort)]),
    ...['--db-filename', join(folder, 'temporal.db'), '--sqlite-pragma', 'journal_mode=WAL'],
    ...['system.enableActivityEagerExecution=true', ...settings].flatMap((each) => ['--dynamic-config-value', each]),
  ];
  const prepare = async (): Promise<boolean> => {
    // A new connection for each try, since one that has failed waits a second before it tries again.
    const connection = Connection.lazy({ address, interceptors: [] });
    const request = { namespace: LOCAL_NAMESPACE, config: { workflowExecutionRetentionTtl: msToTs(RETENTION) } };
    try {
      await connection.withDeadline(Date.now() + 2000, () => connection.workflowService.updateNamespace(request));
      return true;
    } catch {
      return false;
    } finally {
      await connection.close();
    }
  };
  return { ...(await startChild('Temporal', command, new RegExp(`:${port}\\n`), prepare)), address };
}
