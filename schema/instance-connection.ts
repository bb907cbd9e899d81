import type { StartedInstance } from '../src/service/read/instance.js';
import { cursorOf, type InstancePage } from '../src/service/read/lists.js';
import { builder } from './builder.js';
import { InstanceStatus } from './instance.js';
import { InstanceRef } from './refs.js';

export const InstanceFilterInput = builder.inputType('InstanceFilter', {
  description: 'An instance must meet every condition that is given.',
  fields: (t) => ({
    workflow: t.string({ description: "The workflow's name, without a version." }),
    businessObjectType: t.string({ description: "The business object's type." }),
    state: t.string({ description: 'This state, or one below it.' }),
    status: t.field({ type: InstanceStatus, description: 'This status. No started instance is NOT_STARTED.' }),
    hasIncident: t.boolean({ description: 'Whether an incident is open.' }),
    actionable: t.boolean({
      description:
        "Your work list: whether you may now send an event that a `for` list, its own or a state's, restricts.",
    }),
  }),
});

const PageInfoRef = builder.objectRef<InstancePage['pageInfo']>('PageInfo').implement({
  description: 'How to get the next page.',
  fields: (t) => ({
    hasNextPage: t.exposeBoolean('hasNextPage', { description: 'Whether more instances follow.' }),
    hasPreviousPage: t.exposeBoolean('hasPreviousPage', {
      description: 'Whether this page was asked for `after` another.',
    }),
    startCursor: t.exposeString('startCursor', {
      nullable: true,
      description: 'The cursor of its first edge. Null on an empty page.',
    }),
    endCursor: t.exposeString('endCursor', {
      nullable: true,
      description: 'Give it as `after`. Null on an empty page.',
    }),
  }),
});

const InstanceEdgeRef = builder.objectRef<StartedInstance>('InstanceEdge').implement({
  description: 'An instance with its place in the list.',
  fields: (t) => ({
    cursor: t.string({ description: 'Give it as `after` to go on from here.', resolve: cursorOf }),
    node: t.field({ type: InstanceRef, description: 'The instance.', resolve: (instance) => instance }),
  }),
});

export const InstanceConnectionRef = builder.objectRef<InstancePage>('InstanceConnection').implement({
  description: 'A page of instances.',
  fields: (t) => ({
    nodes: t.expose('nodes', { type: [InstanceRef], description: 'The instances on this page.' }),
    edges: t.expose('nodes', {
      type: [InstanceEdgeRef],
      description: 'The same, each with its cursor, as Relay reads them.',
    }),
    totalCount: t.exposeInt('totalCount', { description: 'How many match, on all pages together.' }),
    pageInfo: t.expose('pageInfo', { type: PageInfoRef, description: 'Where this page ends.' }),
  }),
});
