import { contextKeysOf, targetsOf } from '../src/language/graph.js';
import { eventId } from './ids.js';
import { InputRef } from './input.js';
import { namedFields } from './named-fields.js';
import { EventRef } from './refs.js';

EventRef.implement({
  description: 'An event that a state takes.',
  fields: (t) => ({
    id: t.id({
      description: 'The same in each state that inherits it, and differs for each definition.',
      resolve: eventId,
    }),
    ...namedFields(t, ({ handler }) => handler, 'the roles that may send it, beside the people that it names'),
    optional: t.boolean({
      description: "Whether it puts the instance in nobody's work list.",
      resolve: ({ handler }) => handler.optional === true,
    }),
    inputs: t.field({
      type: [InputRef],
      description: 'What its context must hold, in source order.',
      resolve: ({ handler }) => handler.inputs ?? [],
    }),
    targets: t.stringList({
      description: 'The states that its `goto`s name, in source order.',
      resolve: ({ handler }) => targetsOf(handler),
    }),
    contextKeys: t.stringList({
      description: 'The context keys that it may read, in the `initialize` lists that it leads to as well.',
      resolve: ({ definition, handler }) => contextKeysOf(definition, handler),
    }),
  }),
});
