import type { ReactNode } from 'react';
import type { DefinitionFragment, TrailEntry } from '../generated/graphql.js';
import { ApiText } from './notice.js';

const OWN_TRIGGERS = new Map<unknown, string>([
  ['*timer*', 'Timer'],
  ['*set*', 'Variables set'],
]);

interface Props {
  entry: Pick<TrailEntry, 'kind' | 'from' | 'to' | 'event' | 'actor' | 'message'>;
  /** Gives the display texts. A name that it lacks, as after a migration, is shown as it is. */
  definition: DefinitionFragment | undefined;
}

export function TransitionText({ entry, definition }: Props): ReactNode {
  const { kind, from, to, event, actor, message } = entry;
  const stateOf = (name: string): DefinitionFragment['states'][number] | undefined =>
    definition?.states.find((state) => state.name === name);
  const events = [...(stateOf(from ?? to)?.events ?? []), ...(definition?.states.flatMap((each) => each.events) ?? [])];
  const trigger = OWN_TRIGGERS.get(event) ?? events.find(({ name }) => name === event)?.display ?? event;
  const cause = [trigger, actor && `by ${actor}`].filter(Boolean).join(' ');
  return (
    <div className="transition">
      <span>
        {from && (from !== to || kind === 'MOVED') && <>{stateOf(from)?.display ?? from} → </>}
        <strong>{stateOf(to)?.display ?? to}</strong>
      </span>
      {cause && <span className="muted">{cause}</span>}
      {message && <span>{kind === 'ACTION_STARTED' ? <code>{message}()</code> : <ApiText text={message} />}</span>}
    </div>
  );
}
