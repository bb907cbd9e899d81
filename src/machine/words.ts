import { DONE_EVENT } from '../language/graph.js';
import { formatList, itemsOf } from '../language/values/list.js';
import type { HeardWord, Word } from './family.js';
import { keep } from './keep.js';
import { childContext, childId, runHandler } from './kin.js';
import { openIncident, runList } from './run-list.js';
import type { Snapshot } from './snapshot.js';
import type { Turn } from './turn.js';
import { lookUp } from './variables.js';

// How a parent learns of its children's ends.

/** Lets words wait for their turn. One from a child that is not awaited is late or a repeat, and is dropped. */
export function hear(draft: Snapshot, words: readonly Word[]): void {
  const heard: HeardWord[] = [];
  draft.broods = draft.broods?.map((brood) => {
    const { since } = brood;
    if (since === undefined || !words.some((word) => brood.launches.some(({ id }) => id === word.launch))) return brood;
    const launches = brood.launches.flatMap(({ id, pending }) => {
      const awaited = new Set(pending);
      for (const word of words)
        if (word.launch === id && awaited.delete(word.child)) heard.push({ ...word, brood: since });
      return awaited.size > 0 ? [{ id, pending: [...awaited] }] : [];
    });
    return { ...brood, launches };
  });
  if (heard.length > 0) draft.words = [...(draft.words ?? []), ...heard];
}

function drop(draft: Snapshot, isDropped: (word: HeardWord) => boolean): void {
  const words = draft.words?.filter((word) => !isDropped(word));
  draft.words = words?.length ? words : undefined;
}

/** One incident stands for all the failures that are known, so that one `retry` starts them all again. */
export function gatherFailures(draft: Snapshot): number {
  const failures = draft.words?.filter((word) => 'problem' in word) ?? [];
  if (failures.length === 0) return 0;
  draft.broods = draft.broods?.map((brood) => ({
    ...brood,
    failed: [...brood.failed, ...failures.filter((word) => word.brood === brood.since).map(({ child }) => child)],
  }));
  drop(draft, (word) => 'problem' in word);
  return failures.length;
}

/** Gives a word its turn. */
export function takeWord(turn: Turn, word: HeardWord): void {
  const { draft, definition } = turn;
  const brood = draft.broods?.find(({ since }) => since === word.brood);
  if (!brood) throw new Error('a waiting word has no run');
  const { workflow, variable, line } = runHandler(definition, brood);
  const item = brood.items?.[word.child];
  const child = `\`${childId(draft.id, workflow, item)}\``;
  if ('problem' in word) {
    const others = gatherFailures(draft) - 1;
    const more = others > 0 ? `; ${others} more failed too` : '';
    openIncident(turn, turn.begin({ event: DONE_EVENT }), `the child ${child} ${word.problem}${more}`, line);
    return;
  }
  const trigger = turn.begin({
    event: DONE_EVENT,
    context: { ...childContext({ context: {} }, item), ...word.variables },
  });
  if (variable !== undefined) {
    const before = itemsOf(lookUp(draft.variables, variable) ?? '');
    const excess = keep(definition, draft, [
      { name: variable, text: brood.items ? formatList([...before, word.state]) : word.state },
    ]);
    if (excess) {
      // The word still waits, and has its turn again after the retry.
      openIncident(turn, trigger, excess, line);
      return;
    }
  }
  drop(draft, (each) => each === word);
  Object.assign(trigger, { owner: brood.state, handler: brood.handler, about: `${child} ended in \`${word.state}\`` });
  runList(turn, trigger);
}
