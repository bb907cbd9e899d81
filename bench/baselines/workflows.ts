import {
  condition,
  defineQuery,
  defineSignal,
  defineUpdate,
  proxyActivities,
  setHandler,
  workflowInfo,
} from '@temporalio/workflow';

export interface Standing {
  id: string;
  state: string;
  revision: number;
  by: string;
  events: string[];
}

const { publish } = proxyActivities<{ publish(standing: Standing): Promise<void> }>({ startToCloseTimeout: 5000 });

function flipped(standing: Standing, by: string): Standing {
  return { ...standing, state: standing.state === 'a' ? 'b' : 'a', revision: standing.revision + 1, by };
}

function first(): Standing {
  return { id: workflowInfo().workflowId, state: 'a', revision: 0, by: '', events: ['flip', 'note', 'fail', 'end'] };
}

/** As wfs works: an event is a Signal, and a read is a Query. It pushes nothing. */
export async function signalled(): Promise<void> {
  let standing = first();
  setHandler(defineSignal<[string]>('flip'), (by) => {
    standing = flipped(standing, by);
  });
  setHandler(defineQuery('state'), () => standing);
  await condition(() => false);
}

/** As a team would write one workflow by hand: an Update answers at once, and an activity publishes after it. */
export async function handWritten(): Promise<void> {
  let standing = first();
  const outbox: Standing[] = [standing];
  setHandler(defineUpdate<Standing, [string]>('flip'), (by) => {
    standing = flipped(standing, by);
    outbox.push(standing);
    return standing;
  });
  for (;;) {
    await condition(() => outbox.length > 0);
    for (const each of outbox.splice(0)) await publish(each);
  }
}
