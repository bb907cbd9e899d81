import { type Viewer, viewerOf } from '../service/access.js';
import { Service } from '../service/service.js';
import { connectServers } from './connections.js';
import type { ServerFlags } from './flags.js';
import type { Life } from './lifecycle.js';

/** The service for a command that operates on instances. Whoever reaches the servers may do everything. */
export async function asOperator(
  life: Life,
  flags: ServerFlags,
  actor?: string,
): Promise<{ service: Service; viewer: Viewer }> {
  const { client, redis } = await connectServers(life, flags);
  const service = new Service(client, redis, life.log);
  life.defer(() => service.close());
  await life.until(service.ready());
  return { service, viewer: viewerOf({ actor, roles: 'all' }, { operatorRole: '', guardOperations: false }) };
}
