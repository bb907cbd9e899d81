import type { ReactNode } from 'react';
import type { WorkListQuery } from '../generated/graphql.js';
import { links } from '../routing/route.js';
import { StatusBadge } from '../ui/badges.js';
import { Ago, Countdown } from '../ui/time.js';

export function WorkTable({ rows }: { rows: WorkListQuery['instances']['nodes'] }): ReactNode {
  return (
    <table className="work">
      <thead>
        <tr>
          <th>Key</th>
          <th className="wide-only">Workflow</th>
          <th>State</th>
          <th>Status</th>
          <th className="wide-only events">You can</th>
          <th className="wide-only">Deadline</th>
          <th className="wide-only">Updated</th>
        </tr>
      </thead>
      <tbody>
        {rows.map((row) => (
          <tr key={row.id}>
            <td>
              <a href={links.instance(row.id)}>{row.businessObject.key}</a>
              <div className="narrow-only muted">{row.type.display}</div>
            </td>
            <td className="wide-only">{row.type.display}</td>
            <td>{row.state?.display}</td>
            <td>
              <StatusBadge instance={row} />
            </td>
            <td className="wide-only">{row.events.map(({ display }) => display).join(', ')}</td>
            <td className="wide-only">{row.deadline && <Countdown to={row.deadline} parts={2} />}</td>
            <td className="wide-only muted">{row.updatedAt && <Ago at={row.updatedAt} />}</td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}
