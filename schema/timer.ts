import type { Timer } from '../src/machine/snapshot.js';
import { timersFromTrail } from '../src/machine/timers-from-trail.js';
import { LIMITS } from '../src/protocol/limits.js';
import type { Instance } from '../src/service/read/instance.js';
import { builder } from './builder.js';
import type { Context } from './context.js';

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

/** Gives `use` an instance's timers. Only a view of format 1 makes that wait. */
export function withTimers<T>(
  { definition, view }: Instance,
  context: Context,
  use: (timers: Timer[]) => T,
): T | Promise<T> {
  if (view?.deadline === undefined || view.timers) return use(view?.timers ?? []);
  const page = { view, last: LIMITS.trailLength, before: view.revision + 1 };
  return context.trails.load(page).then((trail) => use(timersFromTrail(definition, view, trail)));
}
