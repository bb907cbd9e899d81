import { type ReactNode, useState } from 'react';
import { useQuery } from '../api/use-query.js';
import type { InstanceDetailsFragment } from '../generated/graphql.js';
import { graphql } from '../generated/index.js';
import { links } from '../routing/route.js';
import { useSession } from '../session/session.js';
import { Badge, StatusBadge } from '../ui/badges.js';
import { Card } from '../ui/card.js';
import { formatCount, instanceName } from '../ui/format.js';
import { Loaded } from '../ui/placeholders.js';

const Children = graphql(`
  query Children($id: ID!) {
    instance(id: $id) {
      children {
        ...Relative
        status
        state {
          display
        }
        incident {
          message
          line
          at
        }
      }
    }
  }
`);

const SHOWN_AT_FIRST = 20;

/** The children of an instance's present states, of a workflow that has any `run`. */
export function ChildrenCard({
  instance: { id, type, businessObject },
}: {
  instance: InstanceDetailsFragment;
}): ReactNode {
  const { gateway } = useSession();
  const [all, setAll] = useState(false);
  const workflows = [...new Set(type.states.flatMap(({ runs }) => runs))];
  const liveOn = [{ id }, ...workflows.map((workflow) => ({ workflow, businessObjectType: businessObject.type }))];
  const query = useQuery(gateway, Children, { id }, { liveOn, gapMs: 400 });
  const children = query.data?.instance?.children ?? [];
  if (children.length === 0 && !query.error) return null;
  const ended = children.filter(({ status }) => status !== 'RUNNING').length;
  const progress = `${formatCount(ended)} of ${formatCount(children.length)} ended`;
  return (
    <Card title="Children" badge={<Badge text={progress} tone={ended === children.length ? 'good' : 'info'} />}>
      <Loaded query={query}>
        {() => (
          <ul className="children">
            {children.slice(0, all ? undefined : SHOWN_AT_FIRST).map((child) => (
              <li key={child.id}>
                <div>
                  <a href={links.instance(child.id)}>{instanceName(child)}</a>
                  <div className="detail">{child.state?.display}</div>
                </div>
                <StatusBadge instance={child} />
              </li>
            ))}
          </ul>
        )}
      </Loaded>
      {!all && children.length > SHOWN_AT_FIRST && (
        <button type="button" className="button small" onClick={() => setAll(true)}>
          Show all
        </button>
      )}
    </Card>
  );
}
