import type { Definition } from '../language/definition.js';
import { whyNoChild } from '../language/kinship.js';
import type { Order } from './family.js';
import { parseId } from './instance-id.js';
import { childContext, childId } from './relatives.js';
import { createSnapshot, step } from './step.js';
import type { Refusal } from './transition.js';

/** The machine itself says whether it would take a start's inputs. Only those can make it refuse one. */
export function refusalOfStart(
  definition: Definition,
  origin: Pick<Parameters<typeof createSnapshot>[1], 'id' | 'context' | 'actor'>,
): Refusal | undefined {
  if (!definition.inputs) return undefined;
  const snapshot = createSnapshot(definition, { ...origin, generation: '', now: 0 });
  return step(definition, snapshot, { type: 'start', actor: origin.actor }, 0).refusal;
}

/** Why a child of an order cannot be started on `definition`, which is undefined where there is no such workflow. */
export function objectionTo(
  order: Order,
  item: string | undefined,
  definition: Definition | undefined,
): string | undefined {
  if (!definition) return `there is no workflow \`${order.workflow}\``;
  const { workflow = '', type = '' } = parseId(order.parent.id) ?? {};
  const origin = {
    id: childId(order.parent.id, order.workflow, item),
    context: childContext(order, item),
    actor: order.starter,
  };
  return whyNoChild(definition, workflow, [type]) ?? refusalOfStart(definition, origin)?.message;
}
