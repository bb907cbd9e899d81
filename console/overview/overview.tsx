import { type ReactNode, useState } from 'react';
import { byProminence, isStartable } from '../object/suggestions.js';
import { NothingVisible } from '../session/nothing-visible.js';
import { useSession } from '../session/session.js';
import { Page } from '../ui/page.js';
import { Feed } from './feed.js';
import type { FeedLog } from './feed-log.js';
import { Incidents } from './incidents.js';
import { QuickStart } from './quick-start.js';
import { WorkflowCard } from './workflow-card.js';

/** Each card has a subscription, and a socket takes 200. */
const CARDS = 100;

export function Overview({ feed }: { feed: FeedLog }): ReactNode {
  const session = useSession();
  const [page, setPage] = useState(0);
  const workflows = byProminence(session.workflows);
  const [first] = workflows;
  const from = (page % Math.ceil(workflows.length / CARDS)) * CARDS;
  if (!first) {
    return (
      <Page title="Overview">
        <NothingVisible
          title="No workflows to show"
          absent="It may also be that no worker has registered a file yet."
        />
      </Page>
    );
  }
  return (
    <Page title="Overview">
      <div className="columns">
        <div className="stack">
          {isStartable(first) && <QuickStart workflows={workflows.filter(isStartable)} first={first} />}
          {workflows.slice(from, from + CARDS).map((definition) => (
            <WorkflowCard key={definition.name} definition={definition} />
          ))}
          {workflows.length > CARDS && (
            <button type="button" className="button" onClick={() => setPage(page + 1)}>
              Other workflows
            </button>
          )}
        </div>
        <div className="stack">
          <Incidents />
          <Feed log={feed} />
        </div>
      </div>
    </Page>
  );
}
