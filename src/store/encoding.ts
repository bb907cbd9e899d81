import type { Outcome, TransitionKind } from '../machine/transition.js';
import type { KeptEntry, View } from '../protocol/view.js';
import { storedFactsOf } from './facts.js';
import type { Texts } from './scripts.js';

/** A mark shows an instance as terminated until its true end is published. */
export const ENDING = { running: 0, marked: 1, ended: 2 };

/** What `write` in lua/lib/instance.lua takes. */
export function encodeView(
  view: View,
  texts: Texts,
  ending: number = view.status === 'RUNNING' ? ENDING.running : ENDING.ended,
): object {
  const { id, generation, origin, revision } = view;
  const [starter, facts] = storedFactsOf(view);
  return {
    id,
    generation,
    origin,
    revision,
    ending,
    bucket: facts.b,
    stamp: facts.s,
    starter,
    facts: texts.add(JSON.stringify(facts)),
    // Format 1 did not say which timer is a `deadline`.
    partial: view.deadline !== undefined && !view.timers,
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
