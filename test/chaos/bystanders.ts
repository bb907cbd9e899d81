import { rmSync } from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
import { range } from '../support/api.js';
import { contentsOf } from '../support/redis.js';
import { ignoring } from './side-load.js';

export const BYSTANDER =
  'workflow bystander state a { initialize $secret = $X-secret $large = $X-large; event end terminate; }';
const COUNT = 80;
const LARGE = 'x'.repeat(60 * 1024);

async function until(holds) {
  for (const deadline = Date.now() + 60_000; !(await holds().catch(() => false)); await delay(200))
    if (Date.now() > deadline) throw new Error(`never held: ${holds}`);
}

/** Instances with large contexts that take no load. Faults befall them one by one, and each must end as it should. */
export async function startBystanders(site, anyGateway) {
  const fates = new Map(range(COUNT).map((n) => [`bystander.T.${n}`, ['STARTED']]));
  const secretOf = (id) => `secret of ${id}.`;
  for (const id of fates.keys())
    await anyGateway((api) => api.start(id, { context: { secret: secretOf(id), large: LARGE } }));
  const spared = [...fates.keys()];
  const handle = (id) => site.temporal.workflow.getHandle(id);
  const befall = (fate, act) => async () => {
    const id = spared.pop();
    if (!id) return;
    await anyGateway((api) => api.trail(id));
    await act(id);
    fates.set(id, fate);
  };
  return {
    ids: [],
    summary: () => `${COUNT - spared.length} bystanders struck`,
    faults: {
      'terminate from outside': befall(['STARTED', 'TERMINATED'], (id) =>
        until(() =>
          handle(id)
            .terminate()
            .then(() => true),
        ),
      ),
      'delete from outside': befall('deleted', (workflowId) =>
        until(() =>
          site.temporal.workflowService.deleteWorkflowExecution({
            namespace: site.namespace,
            workflowExecution: { workflowId },
          }),
        ),
      ),
      'terminate a stuck one': befall(['STARTED', 'REFUSED', 'TERMINATED'], async (id) => {
        site.write('poison');
        await anyGateway((api) => api.signal(id, 'end', { wait: false, requestId: 'once', context: { v: 'poison' } }));
        await until(async () => (await handle(id).describe()).raw.pendingWorkflowTask.attempt > 2);
        await anyGateway((api) => api.terminate(id).catch(ignoring('NOT_RUNNING')));
        rmSync(site.path('poison'));
      }),
      'erase one': befall('erased', async (id) => {
        await anyGateway((api) => api.signal(id, 'end', { requestId: 'once' }));
        await anyGateway((api) => api.erase(id));
      }),
    },
    async *problems() {
      const listed = new Map(
        (
          await anyGateway((api) =>
            api.request(
              '{ instances(first: 500, filter: { workflow: "bystander" }) { nodes { id status transitions { kind } } } }',
            ),
          )
        ).nodes.map((node) => [node.id, node]),
      );
      for (const [id, fate] of fates) {
        const { status, transitions = [] } = listed.get(id) ?? {};
        const kinds = transitions.map(({ kind }) => kind);
        // An empty Redis takes the last trace of a deleted one.
        if (fate === 'deleted' ? status === 'RUNNING' : String(kinds) !== String(fate === 'erased' ? [] : fate))
          yield `${id} should be ${fate}, and is ${status} with ${kinds}`;
      }
      const erased = [...fates.keys()].filter((id) => fates.get(id) === 'erased');
      for await (const [key, content] of contentsOf(site.redis))
        for (const id of erased) if (content.includes(secretOf(id))) yield `Redis still holds ${id}, in ${key}`;
    },
  };
}
