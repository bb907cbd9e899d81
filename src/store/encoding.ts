import { parseId } from '../machine/instance-id.js';
import type { Status } from '../machine/snapshot.js';
import type { Outcome, TransitionKind } from '../machine/transition.js';
import type { KeptEntry, View } from '../protocol/view.js';
import type { Texts } from './scripts.js';

/** Instances that no filter and no role check can tell apart share a bucket. */
export interface Bucket {
  name: string;
  definition: string;
  type: string;
  state: string;
  status: Status;
  hasIncident: boolean;
  /** The events whose `when` does not hold. */
  closed: string[] | undefined;
}

export function decodeBucket(name: string): Bucket {
  const [definition, type, state, status, incident, closed]: [string, string, string, Status, number, string[]?] =
    JSON.parse(name);
  return { name, definition, type, state, status, hasIncident: incident === 1, closed };
}

export const STAMP_LENGTH = 13;

function stampOf({ startedAt }: View): string {
  return String(startedAt).padStart(STAMP_LENGTH, '0');
}

/** Where a view lies in its bucket. */
export function placeOf(view: View): string {
  return stampOf(view) + view.id;
}

/** A mark shows an instance as terminated until its true end is published. */
export const ENDING = { running: 0, marked: 1, ended: 2 };

/** What `write` in lua/lib/instance.lua takes. */
export function encodeView(
  view: View,
  texts: Texts,
  ending: number = view.status === 'RUNNING' ? ENDING.running : ENDING.ended,
): object {
  const { id, generation, origin, revision } = view;
  const bucket = JSON.stringify([
    view.definition,
    parseId(id)?.type,
    view.state,
    view.status,
    view.incident ? 1 : 0,
    ...(view.closed ? [view.closed] : []),
  ]);
  return {
    id,
    generation,
    origin,
    revision,
    ending,
    bucket,
    stamp: stampOf(view),
    json: texts.add(JSON.stringify(view)),
  };
}

type Optional = string | null;
type PackedEntry = [
  number,
  TransitionKind,
  number,
  string,
  Optional,
  Optional,
  Optional,
  Optional,
  Optional,
  (Outcome | null)?,
  string?,
];

/** Trails are most of what Redis holds, so an entry is stored without its keys. The scripts read the leading sequence. */
export function encodeEntry(entry: KeptEntry): string {
  const { sequence, kind, at, to, from, event, actor, message, requestId, settled, sender } = entry;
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
    ...(sender ? [settled, sender] : settled ? [settled] : []),
  ]);
}

export function decodeEntry(text: string): KeptEntry {
  const [sequence, kind, at, to, from, event, actor, message, requestId, settled, sender]: PackedEntry =
    JSON.parse(text);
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
    settled: settled ?? undefined,
    sender,
  };
}
