import type { ReactNode } from 'react';
import { useQuery } from '../api/use-query.js';
import { graphql } from '../generated/index.js';
import { byProminence } from '../object/suggestions.js';
import { NothingVisible } from '../session/nothing-visible.js';
import { useSession } from '../session/session.js';
import { Page } from '../ui/page.js';
import { Loaded } from '../ui/placeholders.js';
import { Feed } from './feed.js';
import type { FeedLog } from './feed-log.js';
import { Incidents } from './incidents.js';
import { QuickStart } from './quick-start.js';
import { WorkflowCard } from './workflow-card.js';

const OverviewDocument = graphql(`
  query Overview {
    workflowTypes {
      name
      stateCounts {
        state
        count
      }
    }
    incidents: instances(filter: { hasIncident: true }, first: 4) {
      totalCount
      nodes {
        ...Standing
        type {
          display
        }
      }
    }
  }
`);

export function Overview({ feed }: { feed: FeedLog }): ReactNode {
  const session = useSession();
  const query = useQuery(session.gateway, OverviewDocument, {}, { liveOn: {}, gapMs: 500 });
  const workflows = byProminence(session.workflows);
  const [first] = workflows;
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
      <Loaded query={query}>
        {({ workflowTypes, incidents }) => (
          <div className="columns">
            <div className="stack">
              <QuickStart workflows={workflows} first={first} />
              {workflows.map((definition) => (
                <WorkflowCard
                  key={definition.name}
                  definition={definition}
                  counts={workflowTypes.find(({ name }) => name === definition.name)?.stateCounts ?? []}
                />
              ))}
            </div>
            <div className="stack">
              <Incidents incidents={incidents} />
              <Feed log={feed} />
            </div>
          </div>
        )}
      </Loaded>
    </Page>
  );
}
