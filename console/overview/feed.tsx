import { memo, type ReactNode, useSyncExternalStore } from 'react';
import type { DefinitionFragment, TransitionKind } from '../generated/graphql.js';
import { links } from '../routing/route.js';
import { useSession } from '../session/session.js';
import { Badge, KINDS } from '../ui/badges.js';
import { Card } from '../ui/card.js';
import { SelectField, TextField } from '../ui/fields.js';
import { formatCount } from '../ui/format.js';
import { Notice } from '../ui/notice.js';
import { Empty } from '../ui/placeholders.js';
import { Moment } from '../ui/time.js';
import { TransitionText } from '../ui/transition-text.js';
import type { FeedEntry, FeedLog } from './feed-log.js';

const KIND_CHOICES = Object.keys(KINDS)
  .filter((name): name is TransitionKind => name in KINDS)
  .map((value) => ({ value, text: KINDS[value].text }));

const Row = memo(function Row(props: { entry: FeedEntry; definition: DefinitionFragment | undefined }): ReactNode {
  const { entry, definition } = props;
  const { id, businessObject, type } = entry.instance;
  return (
    <li>
      <div className="entry-head">
        <a href={links.instance(id)}>{businessObject.key}</a>
        <span className="muted clipped">{definition?.display ?? type.name}</span>
        <Moment at={entry.at} />
      </div>
      <div className="entry-body">
        <Badge {...KINDS[entry.kind]} />
        <TransitionText entry={entry} definition={definition} />
      </div>
    </li>
  );
});

export function Feed({ log }: { log: FeedLog }): ReactNode {
  const { gateway, workflows } = useSession();
  const { entries, filter, paused, held, missed } = useSyncExternalStore(log.subscribe, log.snapshot);
  const rows = entries
    .map((entry) => ({ entry, definition: workflows.find(({ name }) => name === entry.instance.type.name) }))
    // What an earlier identity received stays only where the present one may see the workflow too.
    .filter(({ entry, definition }) => definition || entry.deliveredBy === gateway);
  const filtered = filter.text !== '' || filter.kind !== undefined;
  return (
    <Card
      title="Live feed"
      badge={paused && <Badge tone="warn" text={`Paused · ${formatCount(held)} new`} />}
      tools={
        <button type="button" className="button small" onClick={() => log.setPaused(!paused)}>
          {paused ? 'Resume' : 'Pause'}
        </button>
      }
    >
      <div className="fields">
        <TextField
          label="Filter"
          type="search"
          placeholder="Key, state, …"
          value={filter.text}
          onChange={(text) => log.setFilter({ ...filter, text })}
        />
        <SelectField
          label="Kind"
          none="Any kind"
          value={filter.kind}
          choices={KIND_CHOICES}
          onChange={(kind) => log.setFilter({ ...filter, kind })}
        />
      </div>
      {missed && (
        <Notice tone="warn" title="Some transitions are missing here">
          The gateway no longer held them when this page came back. Counts and trails are read anew.
        </Notice>
      )}
      {rows.length === 0 ? (
        <Empty title={filtered ? 'Nothing matches yet' : 'Waiting for transitions'}>
          <p>They appear here as they happen, from this tab or any other.</p>
        </Empty>
      ) : (
        <ol className="entries feed">
          {rows.map((row) => (
            <Row key={row.entry.cursor} {...row} />
          ))}
        </ol>
      )}
    </Card>
  );
}
