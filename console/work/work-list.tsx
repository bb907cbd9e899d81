import type { ReactNode } from 'react';
import { useQuery } from '../api/use-query.js';
import type { InstanceFilter, WorkListQuery } from '../generated/graphql.js';
import { graphql } from '../generated/index.js';
import { links, type WorkSelection } from '../routing/route.js';
import { navigate } from '../routing/use-route.js';
import { ActAs } from '../session/act-as.js';
import { useSession } from '../session/session.js';
import { formatCount } from '../ui/format.js';
import { Page } from '../ui/page.js';
import { Empty, Loaded } from '../ui/placeholders.js';
import { WorkFilters } from './work-filters.js';
import { WorkTable } from './work-table.js';

const WorkListDocument = graphql(`
  query WorkList($filter: InstanceFilter!, $first: Int!, $after: String) {
    instances(filter: $filter, first: $first, after: $after) {
      totalCount
      pageInfo {
        hasNextPage
        endCursor
      }
      nodes {
        ...Standing
        type {
          display
        }
        events {
          display
        }
      }
    }
  }
`);

const PAGE_SIZE = 25;
const SCOPE_FILTERS = { mine: { actionable: true }, all: {}, incidents: { hasIncident: true } };

interface PagerProps {
  selection: WorkSelection;
  page: WorkListQuery['instances'];
  /** The page shown is not yet the one that was asked for, so its end is no way forward. */
  outdated: boolean;
}

function Pager({ selection, page: { totalCount, pageInfo }, outdated }: PagerProps): ReactNode {
  const { cursors = [] } = selection;
  const next = pageInfo.hasNextPage && !outdated && pageInfo.endCursor;
  const button = (text: string, to: string[] | undefined): ReactNode => (
    <button
      type="button"
      className="button small"
      aria-disabled={!to}
      onClick={() => to && navigate(links.work({ ...selection, cursors: to }))}
    >
      {text}
    </button>
  );
  return (
    <nav className="row spread" aria-label="Pages">
      <span className="muted">
        {formatCount(totalCount)} in all · page {cursors.length + 1}
      </span>
      <span className="row">
        {button('Previous', cursors.length > 0 ? cursors.slice(0, -1) : undefined)}
        {button('Next', next ? [...cursors, next] : undefined)}
      </span>
    </nav>
  );
}

function NoWork({ selection }: { selection: WorkSelection }): ReactNode {
  if ((selection.scope ?? 'mine') !== 'mine') return <Empty title="No instance matches" />;
  return (
    <Empty title="Nothing waits for your roles">
      <a href={links.work({ ...selection, scope: 'all', cursors: [] })}>Show all instances</a>
      <ActAs />
    </Empty>
  );
}

export function WorkList({ selection }: { selection: WorkSelection }): ReactNode {
  const { gateway } = useSession();
  const { scope = 'mine', cursors = [], workflow, state, status } = selection;
  const filter: InstanceFilter = { ...SCOPE_FILTERS[scope], workflow, state, status };
  const variables = { filter, first: PAGE_SIZE, after: cursors.at(-1) };
  const query = useQuery(gateway, WorkListDocument, variables, { liveOn: { workflow }, gapMs: 1000 });
  return (
    <Page title="Work list" lead="The most recently started come first.">
      <WorkFilters selection={selection} />
      <Loaded query={query}>
        {({ instances }) => (
          <div className="card" aria-busy={query.outdated}>
            {(instances.totalCount > 0 || cursors.length > 0) && (
              <Pager selection={selection} page={instances} outdated={query.outdated} />
            )}
            {instances.nodes.length > 0 ? <WorkTable rows={instances.nodes} /> : <NoWork selection={selection} />}
          </div>
        )}
      </Loaded>
    </Page>
  );
}
