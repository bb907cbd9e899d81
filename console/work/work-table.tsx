import { type ReactNode, useState } from 'react';
import type { WorkRowFragment } from '../generated/graphql.js';
import { needsForm, type RowSender } from './row-events.js';
import { WorkRow } from './work-row.js';

export function WorkTable({ rows, sender }: { rows: WorkRowFragment[]; sender: RowSender }): ReactNode {
  // A row stays selected only as it was when it was chosen.
  const [chosen, setChosen] = useState<readonly string[]>([]);
  const markOf = ({ id, revision }: WorkRowFragment): string => `${revision} ${id}`;
  const selected = rows.filter((row) => chosen.includes(markOf(row)));
  const events = new Map(
    selected.flatMap((row) => row.events.filter((event) => !needsForm(event)).map((event) => [event.name, event])),
  );
  return (
    <>
      <div className="row bulk">
        <span className="muted">{selected.length} selected</span>
        {Array.from(events.values(), (event) => (
          <button
            key={event.name}
            type="button"
            className="button small primary"
            aria-disabled={sender.busy}
            onClick={() => sender.send(event, selected)}
          >
            {event.display} selected
          </button>
        ))}
      </div>
      <table className="work">
        <thead>
          <tr>
            <td className="pick">
              <input
                type="checkbox"
                aria-label="Select all"
                checked={selected.length === rows.length}
                onChange={(event) => setChosen(event.target.checked ? rows.map(markOf) : [])}
              />
            </td>
            <th className="title">Title</th>
            <th>State</th>
            <th className="wide-only">Assignees</th>
            <th className="wide-only">Due</th>
            <th className="wide-only events">You can</th>
          </tr>
        </thead>
        <tbody>
          {rows.map((row) => (
            <WorkRow
              key={row.id}
              row={row}
              sender={sender}
              selected={selected.includes(row)}
              onSelect={(on) =>
                setChosen((on ? [...selected, row] : selected.filter((each) => each !== row)).map(markOf))
              }
            />
          ))}
        </tbody>
      </table>
    </>
  );
}
