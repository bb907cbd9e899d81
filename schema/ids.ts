import type { Definition } from '../src/language/definition.js';
import { versionedName } from '../src/language/version.js';
import { DEFAULT_TASK_QUEUE } from '../src/protocol/names.js';
import type { WorkflowType } from '../src/service/read/catalog.js';
import type { BusinessObject } from '../src/service/read/lookups.js';
import type { EventSource, StateSource } from './refs.js';

// Clients cache by id, so one id stands for one value: all that a type's fields depend on is in it.

/** No key holds a tab, so no other object's id is the same. */
export function objectId({ type, key, option = new Map() }: BusinessObject): string {
  const parts = Array.from(option, ([name, values]) => `${name}=${[...new Set(values)].sort().join(' ')};`);
  return parts.length === 0 ? `${type}.${key}` : `${type}.${key}\t${parts.sort().join('')}`;
}

function definitionId(definition: Definition): string {
  return `${versionedName(definition)}#${definition.hash}`;
}

export function workflowTypeId({ definition, taskQueue }: WorkflowType): string {
  return definitionId(definition) + (taskQueue === DEFAULT_TASK_QUEUE ? '' : `@${taskQueue}`);
}

export function stateId({ definition, node }: StateSource): string {
  return `${definitionId(definition)}:${node.name}`;
}

export function eventId({ definition, owner, handler }: EventSource): string {
  return `${stateId({ definition, node: owner })}:${handler.name}`;
}
