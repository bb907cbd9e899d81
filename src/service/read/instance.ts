import type { Definition } from '../../language/definition.js';
import { formatId, parseId } from '../../machine/instance-id.js';
import type { View } from '../../protocol/view.js';
import type { WorkflowType } from './catalog.js';

/** A workflow on a business object. It has a view once it is started. */
export interface Instance extends WorkflowType {
  id: string;
  type: string;
  key: string;
  view: View | undefined;
}

export interface StartedInstance extends Instance {
  view: View;
}

export function started(view: View, definition: Definition): StartedInstance {
  const { type = '', key = '' } = parseId(view.id) ?? {};
  return { id: view.id, type, key, definition, taskQueue: view.taskQueue, view };
}

export function notStarted({ definition, taskQueue }: WorkflowType, type: string, key: string): Instance {
  return { id: formatId({ workflow: definition.name, type, key }), type, key, definition, taskQueue, view: undefined };
}
