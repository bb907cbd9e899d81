import { type Definition, ITEM_KEY, type RunHandler } from '../language/definition.js';
import { variableIn } from '../language/expression.js';
import { whyNoChild } from '../language/kinship.js';
import { stateNode } from '../language/outline.js';
import { formatList, itemsOf } from '../language/values/list.js';
import type { Brood, BroodStanding, Launch, Order } from './family.js';
import { checkInputs } from './inputs.js';
import { formatId, parseId } from './instance-id.js';
import type { Snapshot, Standing, StringMap } from './snapshot.js';
import { lookUp } from './variables.js';

// Who is whose child, and what each is started with.

export function runHandler(definition: Definition, brood: Pick<Brood, 'state' | 'handler'>): RunHandler {
  const handler = stateNode(definition, brood.state).state.handlers[brood.handler];
  if (handler?.kind !== 'run') throw new Error(`\`${brood.state}\` declares no run ${brood.handler}`);
  return handler;
}

export function childId(parent: string, workflow: string, item: string | undefined): string {
  const { type = '', key = '' } = parseId(parent) ?? {};
  return formatId({ workflow, type, key: item === undefined ? key : `${key}/${item}` });
}

export function childContext({ context }: Pick<Order, 'context'>, item: string | undefined): StringMap {
  return item === undefined ? context : { ...context, [ITEM_KEY]: item };
}

/** Why a child of an order cannot be started on `definition`, which is undefined where there is no such workflow. */
export function objectionTo(
  order: Order,
  item: string | undefined,
  definition: Definition | undefined,
): string | undefined {
  if (!definition) return `there is no workflow \`${order.workflow}\``;
  const { workflow = '', type = '' } = parseId(order.parent.id) ?? {};
  const checked = checkInputs(definition.inputs, childContext(order, item));
  return whyNoChild(definition, workflow, [type]) ?? ('code' in checked ? checked.message : undefined);
}

export function launchesOf({ broods = [] }: Snapshot): { brood: Brood; launch: Launch }[] {
  return broods.flatMap((brood) => brood.launches.map((launch) => ({ brood, launch })));
}

export function orderFor(definition: Definition, snapshot: Snapshot, brood: Brood, launch: Launch): Order {
  return {
    parent: { id: snapshot.id, launch: launch.id, depth: (snapshot.parent?.depth ?? 0) + 1 },
    workflow: runHandler(definition, brood).workflow,
    starter: snapshot.startedBy || undefined,
    context: brood.context,
    children: launch.pending.map((child) => ({ child, item: brood.items?.[child] })),
  };
}

export function describeBroods(definition: Definition, { broods, variables }: Snapshot): BroodStanding[] | undefined {
  return broods?.flatMap(({ since, items, ...declared }) => {
    if (since === undefined) return [];
    const { workflow, each } = runHandler(definition, declared);
    const name = each && variableIn(each);
    const isKept = items && name !== undefined && lookUp(variables, name) === formatList(items);
    return [isKept ? { workflow, since, each: name } : { workflow, since, items }];
  });
}

/** The ids that an instance's present states have started children under. Such an id may since have passed to another. */
export function childIds(id: string, { broods = [], variables }: Standing): string[] {
  return broods.flatMap(({ workflow, each, items }) =>
    (each === undefined ? (items ?? [undefined]) : itemsOf(lookUp(variables, each) ?? '')).map((item) =>
      childId(id, workflow, item),
    ),
  );
}

type Identified = Standing & { id: string };

/** Whether one of the present states of `parent` has started `child`. */
export function isPresentChild(child: Identified, { id, broods = [] }: Identified): boolean {
  const { parent } = child;
  const workflow = parseId(child.id)?.workflow;
  return parent?.id === id && broods.some((brood) => brood.workflow === workflow && brood.since <= parent.launch);
}

/** Whether an instance has started `child`, and has not been restarted since. */
export function isParentOf({ id, origin }: { id: string; origin: string }, { parent }: Standing): boolean {
  return parent?.id === id && origin <= parent.launch;
}
