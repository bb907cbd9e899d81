import type { ReactNode } from 'react';
import type { OverviewQuery } from '../generated/graphql.js';
import { links } from '../routing/route.js';
import { Badge } from '../ui/badges.js';
import { Card } from '../ui/card.js';
import { formatCount } from '../ui/format.js';
import { ApiText } from '../ui/notice.js';
import { Ago } from '../ui/time.js';

export function Incidents({ incidents: { totalCount, nodes } }: Pick<OverviewQuery, 'incidents'>): ReactNode {
  return (
    <Card
      title="Open incidents"
      className="early"
      badge={<Badge tone={totalCount > 0 ? 'bad' : 'good'} text={totalCount > 0 ? formatCount(totalCount) : 'None'} />}
      tools={totalCount > 0 && <a href={links.work({ scope: 'incidents' })}>Show all</a>}
    >
      {nodes.length > 0 && (
        <ul className="entries">
          {nodes.map(({ id, businessObject, type, incident }) => (
            <li key={id}>
              <div className="entry-head">
                <a href={links.instance(id)}>{businessObject.key}</a>
                <span className="muted clipped">{type.display}</span>
                {incident && <Ago at={incident.at} />}
              </div>
              <p className="clipped">{incident && <ApiText text={incident.message} />}</p>
            </li>
          ))}
        </ul>
      )}
    </Card>
  );
}
