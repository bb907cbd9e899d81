import { type Arrow, arrowsOf } from '../src/language/arrows.js';
import { canEnd, predecessorsOf, runsOf } from '../src/language/graph.js';
import { stateNode } from '../src/language/outline.js';
import { builder } from './builder.js';
import { stateId } from './ids.js';
import { namedFields } from './named-fields.js';
import { EventRef, StateRef, type StateSource } from './refs.js';

const PredecessorRef = builder.objectRef<{ source: StateSource; events: string[] }>('Predecessor').implement({
  description: 'A state from which a `goto` leads to another.',
  fields: (t) => ({
    source: t.expose('source', { type: StateRef, description: 'The state that declares the `goto`.' }),
    events: t.exposeStringList('events', {
      description:
        'The events that hold one, with `*timer*` for a timer, `*initialize*` for `initialize`, `*when*` for a join and `*done*` for a `run`.',
    }),
  }),
});

const ArrowRef = builder.objectRef<Arrow>('Arrow').implement({
  description: 'A line of a diagram.',
  fields: (t) => ({
    target: t.exposeString('target', {
      nullable: true,
      description: "The name of the state that it leads to. Null for the instance's end.",
    }),
    label: t.exposeString('label', { description: 'Its event or timer, and in brackets what must hold.' }),
    timed: t.exposeBoolean('timed', { description: 'Whether a timer takes it.' }),
    stays: t.exposeBoolean('stays', {
      description: 'Whether its list has no `goto`, so that the instance stays where it is.',
    }),
  }),
});

StateRef.implement({
  description: 'A state of a workflow.',
  fields: (t) => ({
    id: t.id({ description: 'Differs for each state of each definition.', resolve: stateId }),
    ...namedFields(t, ({ node }) => node.state, 'the roles that may send the events declared in it or below it'),
    parent: t.field({
      type: StateRef,
      nullable: true,
      description: 'The state around it.',
      resolve: ({ definition, node }) => node.parent && { definition, node: node.parent },
    }),
    canEnd: t.boolean({
      description: 'Whether one of its own lists holds a `terminate`.',
      resolve: ({ node }) => canEnd(node.state),
    }),
    events: t.field({
      type: [EventRef],
      description:
        'Every event that is available here, its own first and then the inherited ones, whatever your roles.',
      resolve: ({ definition, node }) =>
        Array.from(node.events.values(), ({ owner, handler }) => ({ definition, owner, handler })),
    }),
    runs: t.stringList({
      description: 'The workflows that its own `run`s start.',
      resolve: ({ node }) => [...new Set(runsOf(node.state).map(({ workflow }) => workflow))],
    }),
    arrows: t.field({
      type: [ArrowRef],
      description: 'Where its own handlers lead, in source order.',
      resolve: ({ node }) => arrowsOf(node.state),
    }),
    predecessors: t.field({
      type: [PredecessorRef],
      description: 'The states that lead here, by name. An inherited event counts only for the state that declares it.',
      resolve: ({ definition, node }) =>
        predecessorsOf(definition, node.name).map(({ source, events }) => ({
          source: { definition, node: stateNode(definition, source) },
          events,
        })),
    }),
  }),
});
