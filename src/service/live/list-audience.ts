import { decodeBucket, type Facts } from '../../store/facts.js';
import { tokenOfName } from '../../store/index-keys.js';
import type { Group, Selection } from '../lists/selection.js';

interface Listener {
  readonly selection: Selection;
}

/** Each edit of a file brings new buckets, so what is known of them is forgotten at this many. */
const MOST_BUCKETS = 5000;

/** A list by assignee holds only what names that person. Any other may hold what names its caller or their roles. */
function topicsOf({ caller: { actor, roles }, conditions: { assignee } }: Selection): string[] {
  if (assignee !== undefined) return [`p${tokenOfName(assignee)}`];
  return [
    ...(actor ? [`p${tokenOfName(actor)}`] : []),
    ...(roles === 'all' ? [] : roles.map((role) => `r${tokenOfName(role)}`)),
  ];
}

/** The live lists, found by the people, roles and bucket of an instance, so that a change costs nothing for the others. */
export class ListAudience<T extends Listener> {
  readonly all = new Set<T>();
  readonly #byTopic = new Map<string, Set<T>>();
  readonly #byBucket = new Map<string, { group: Group; lists: Set<T> }>();

  add(list: T): void {
    this.all.add(list);
    for (const topic of topicsOf(list.selection))
      this.#byTopic.set(topic, (this.#byTopic.get(topic) ?? new Set()).add(list));
    for (const { group, lists } of this.#byBucket.values()) if (takesUnnamed(list, group)) lists.add(list);
  }

  delete(list: T): void {
    this.all.delete(list);
    for (const topic of topicsOf(list.selection)) {
      const lists = this.#byTopic.get(topic);
      if (lists?.delete(list) && lists.size === 0) this.#byTopic.delete(topic);
    }
    for (const { lists } of this.#byBucket.values()) lists.delete(list);
  }

  /** Those that may hold an instance, some of them twice. */
  *candidatesFor(group: Group, { b, p = [], r = [] }: Facts): Generator<T> {
    if (this.#byBucket.size >= MOST_BUCKETS) this.#byBucket.clear();
    const known = this.#byBucket.get(b) ?? this.#learn(b, group);
    yield* known.lists;
    for (const topic of [...p.map((token) => `p${token}`), ...r.map((token) => `r${token}`)])
      yield* this.#byTopic.get(topic) ?? [];
  }

  #learn(name: string, { definition }: Group): { group: Group; lists: Set<T> } {
    const group = { definition, bucket: decodeBucket(name) };
    const known = { group, lists: new Set([...this.all].filter((list) => takesUnnamed(list, group))) };
    this.#byBucket.set(name, known);
    return known;
  }
}

function takesUnnamed({ selection }: Listener, group: Group): boolean {
  return selection.conditions.assignee === undefined && selection.takes(group);
}
