import { parseId } from '../machine/instance-id.js';
import type { Status } from '../machine/snapshot.js';
import type { Outcome, TransitionKind } from '../machine/transition.js';
import type { KeptEntry, View } from '../protocol/view.js';

/** Instances that no filter and no role check can tell apart share a bucket. */
export interface Bucket {
  name: string;
  definition: string;
  type: string;
  state: string;
  status: Status;
  hasIncident: boolean;
}

export function decodeBucket(name: string): Bucket {
  const [definition, type, state, status, incident]: [string, string, string, Status, number] = JSON.parse(name);
  return { name, definition, type, state, status, hasIncident: incident === 1 };
}

export const STAMP_LENGTH = 13;

function stampOf({ startedAt }: View): string {
  return String(startedAt).padStart(STAMP_LENGTH, '0');
}

/** Where a view lies in its bucket. */
export function placeOf(view: View): string {
  return stampOf(view) + view.id;
}

/** What the `writeView` function of the scripts takes. `ending` is 0 while running, 1 for a mark and 2 for the true end. */
export function encodeView(view: View, ending: number = view.status === 'RUNNING' ? 0 : 2): (string | number)[] {
  const type = parseId(view.id)?.type;
  const bucket = JSON.stringify([view.definition, type, view.state, view.status, view.incident ? 1 : 0]);
  return [view.id, view.generation, view.origin, view.revision, ending, bucket, stampOf(view), JSON.stringify(view)];
}

type Optional = string | null;
type PackedEntry = [number, TransitionKind, number, string, Optional, Optional, Optional, Optional, Optional, Outcome?];

/** Trails are most of what Redis holds, so an entry is stored without its keys. The scripts read the leading sequence. */
export function encodeEntry(entry: KeptEntry): string {
  const { sequence, kind, at, to, from, event, actor, message, requestId, settled } = entry;
  return JSON.stringify([
    sequence,
    kind,
    at,
    to,
    from,
    event,
    actor,
    message,
    requestId,
    ...(settled ? [settled] : []),
  ]);
}

export function decodeEntry(text: string): KeptEntry {
  const [sequence, kind, at, to, from, event, actor, message, requestId, settled]: PackedEntry = JSON.parse(text);
  return {
    sequence,
    kind,
    at,
    to,
    from: from ?? undefined,
    event: event ?? undefined,
    actor: actor ?? undefined,
    message: message ?? undefined,
    requestId: requestId ?? undefined,
    settled,
  };
}
