import { INDEX_LAYOUT } from './index-keys.js';
import { pairsReply } from './scripts.js';

const STATES = ['whole', 'verifying', 'checking', 'rebuilding'] as const;

export interface Status {
  /** Changes when data was lost, and with it every cursor expires. */
  epoch: string;
  /** Why the epoch began, for the log. */
  cause: string | undefined;
  /**
   * `checking`: Redis restarted, and may have come back from an older copy. `verifying`: a witness has vouched that it
   * lacks at most its last seconds, so it serves while the check goes on.
   */
  state: (typeof STATES)[number];
  /** Changes whenever a check or a rebuild has to start over. */
  job: string;
  /** The feed's last position, now and when this Redis process was first seen. */
  head: number;
  survived: number;
  /** Milliseconds since a restart that began a new term of the feed. Undefined where the job began otherwise. */
  termAge: number | undefined;
  catalog: number;
  /** Whatever ended well before this time is in the store. */
  reconciled: number;
  /** When the last audit began. */
  audited: number;
  /** Counts erased instances. */
  erasures: number;
  /** Counts changes of messages. */
  messageChanges: number;
  /** When a message is next to be looked at. Undefined where there are none. */
  messageDue: number | undefined;
  /** These differ where a process of format 1, which keeps only the buckets, may have written since all was indexed. */
  writers: string;
  indexed: string;
  /** The `INDEX_LAYOUT` by which all was last indexed. */
  layout: number;
  /** How many changes processes of release 0.2 have made, which file by an earlier layout, now and when all was last indexed. */
  unlaid: number;
  laidOut: number | undefined;
}

export function isIndexed({ indexed, writers, layout, unlaid, laidOut }: Status): boolean {
  return indexed === writers && layout >= INDEX_LAYOUT && laidOut === unlaid;
}

export function isServing({ state }: { state: string }): boolean {
  return state === 'whole' || state === 'verifying';
}

export function readStatus(reply: unknown): Status {
  const fields = new Map(pairsReply(reply));
  const text = (name: string): string => fields.get(name) ?? '';
  const number = (name: string): number => Number(text(name));
  const state = STATES.find((each) => each === text('state'));
  // The field names the oldest format whose processes may share the store.
  if (!state || !['1', '2'].includes(text('format'))) {
    throw new Error(`Redis holds format ${text('format')}, from a later fse-gateway; upgrade`);
  }
  return {
    epoch: text('epoch'),
    cause: text('caused') === text('epoch') ? text('cause') : undefined,
    state,
    job: text('job'),
    head: number('head'),
    survived: number('survived'),
    termAge: text('term') === text('job') ? number('now') - number('restartedAt') : undefined,
    catalog: number('catalog'),
    reconciled: number('reconciled'),
    audited: number('audited'),
    erasures: number('erasures'),
    messageChanges: number('messageChanges'),
    messageDue: fields.has('messageDue') ? number('messageDue') : undefined,
    writers: text('writers'),
    indexed: text('indexed'),
    layout: number('layout'),
    unlaid: number('changes') - number('laidChanges'),
    laidOut: fields.has('laidOut') ? number('laidOut') : undefined,
  };
}
