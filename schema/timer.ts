import type { Timer } from '../src/machine/snapshot.js';
import { builder } from './builder.js';

const TimerKindEnum = builder.enumType('TimerKind', {
  description: 'How a timer is declared.',
  values: {
    AFTER: { value: 'after', description: 'Any `goto` cancels it.' },
    DEADLINE: { value: 'deadline', description: 'Only leaving its state cancels it.' },
    EVERY: { value: 'every', description: 'It repeats until its state is left.' },
  } as const,
});

export const TimerRef = builder.objectRef<Timer>('Timer').implement({
  description: 'An armed timer.',
  fields: (t) => ({
    kind: t.expose('kind', { type: TimerKindEnum, description: 'How it is declared.' }),
    state: t.exposeString('state', { description: 'The name of the state that declares it.' }),
    due: t.expose('due', { type: 'DateTime', description: 'When it fires.' }),
  }),
});
