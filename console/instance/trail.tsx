import type { ReactNode } from 'react';
import type { InstanceDetailsFragment } from '../generated/graphql.js';
import { Badge, KINDS } from '../ui/badges.js';
import { Card } from '../ui/card.js';
import { Empty } from '../ui/placeholders.js';
import { Moment } from '../ui/time.js';
import { TransitionText } from '../ui/transition-text.js';

interface Props {
  instance: InstanceDetailsFragment;
  /** The sequence below which the page lies, or undefined for the newest. */
  before: number | undefined;
  onPage(before: number | undefined): void;
}

export function Trail({ instance: { transitions, type }, before, onPage }: Props): ReactNode {
  const oldest = transitions[0]?.sequence ?? 1;
  const pager = (before !== undefined || oldest > 1) && (
    <>
      <button
        type="button"
        className="button small"
        aria-disabled={before === undefined}
        onClick={() => onPage(undefined)}
      >
        Newest
      </button>
      <button
        type="button"
        className="button small"
        aria-disabled={oldest === 1}
        onClick={() => oldest > 1 && onPage(oldest)}
      >
        Older
      </button>
    </>
  );
  return (
    <Card title="Trail" tools={pager}>
      {transitions.length === 0 ? (
        <Empty title={before === undefined ? 'No transitions yet' : 'Older transitions are no longer kept'} />
      ) : (
        <ol className="entries trail">
          {transitions.toReversed().map((entry) => (
            <li key={entry.sequence}>
              <span className="sequence">{entry.sequence}</span>
              <Badge {...KINDS[entry.kind]} />
              <TransitionText entry={entry} definition={type} />
              <Moment at={entry.at} />
            </li>
          ))}
        </ol>
      )}
    </Card>
  );
}
