import type { ReactNode } from 'react';
import { useLive } from '../api/use-live.js';
import { graphql } from '../generated/index.js';
import { links } from '../routing/route.js';
import { useSession } from '../session/session.js';
import { Card } from '../ui/card.js';
import { Empty, Loaded } from '../ui/placeholders.js';

const RecentObjectsDocument = graphql(`
  subscription RecentObjects {
    instances(first: 24) {
      nodes {
        businessObject {
          id
          type
          key
        }
      }
    }
  }
`);

export function RecentObjects(): ReactNode {
  const { gateway } = useSession();
  const query = useLive(gateway, RecentObjectsDocument, {});
  return (
    <Loaded query={query}>
      {({ instances: { nodes } }) => (
        <Card title="Recently started">
          {nodes.length === 0 && <Empty title="Nothing has been started yet" />}
          <ul className="tiles">
            {Array.from(
              new Map(nodes.map(({ businessObject }) => [businessObject.id, businessObject])),
              ([id, object]) => (
                <li key={id}>
                  <a href={links.object(object)}>
                    <span className="muted">{object.type}</span> {object.key}
                  </a>
                </li>
              ),
            )}
          </ul>
        </Card>
      )}
    </Loaded>
  );
}
