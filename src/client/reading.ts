import type { InstanceFieldsFragment, PageFragment } from './generated/graphql.js';
import type { Instance, Page } from './shapes.js';

export function instanceFrom({ type, businessObject, state, events, ...rest }: InstanceFieldsFragment): Instance {
  return {
    ...rest,
    ...businessObject,
    workflow: type.name,
    state: state?.name ?? null,
    events: events.map(({ name }) => name),
  };
}

export function pageFrom({ nodes, totalCount, pageInfo }: PageFragment): Page {
  return { instances: nodes.map(instanceFrom), totalCount, next: (pageInfo.hasNextPage && pageInfo.endCursor) || null };
}
