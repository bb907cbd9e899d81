import { maySeeWorkflow } from '../../machine/access.js';
import { parseId } from '../../machine/instance-id.js';
import { FseError } from '../../protocol/errors.js';
import type { ChangeMark } from '../../store/indexes.js';
import { Gate } from '../../support/concurrency.js';
import { Loop, Notifier } from '../../support/time.js';
import { Trouble } from '../../telemetry/trouble.js';
import { type Viewer, visibilityOf } from '../access.js';
import type { Backends } from '../backends.js';
import { readCount } from '../input.js';
import { type InstanceFilter, readFilter } from '../lists/filter.js';
import { Groups } from '../lists/groups.js';
import type { InstancePage, ListRequest, Lists, StateCounts } from '../lists/lists.js';
import { Selection } from '../lists/selection.js';
import type { Catalog, ServedWorkflow } from '../read/catalog.js';
import type { DefinitionCache } from '../read/definition-cache.js';
import { SharedWork } from '../shared-work.js';
import { Dependents } from './dependents.js';
import type { FeedReader } from './feed-reader.js';
import { ListAudience } from './list-audience.js';
import { LiveList, SLOT_MS } from './live-list.js';
import type { Stream } from './stream.js';

const READS_AT_ONCE = 16;
/** Between two looks at the changes, so that a burst is taken together. */
const BREATH_MS = 5;

/** Keeps lists and counts current. The store tells what each write changed, and only the lists that it concerns are read again. */
export class LiveLists {
  /** The subscriptions of any kind whose results depend on more than their top level. */
  readonly dependents = new Dependents(() => this.#call());
  readonly #audience = new ListAudience<LiveList<object>>();
  readonly #stale = new Set<LiveList<object>>();
  readonly #gate = new Gate(READS_AT_ONCE);
  readonly #notifier = new Notifier();
  readonly #loop: Loop;
  #round = new SharedWork<object>();
  #mark: ChangeMark | undefined;
  #called = false;

  constructor(
    private readonly backends: Backends,
    private readonly lists: Lists,
    private readonly catalog: Catalog,
    private readonly definitions: DefinitionCache,
    reader: FeedReader,
  ) {
    const trouble = new Trouble(backends.log, 'could not keep live lists current');
    this.#loop = new Loop(BREATH_MS, () => this.#turn().then(trouble.passed, (error) => trouble.failed(error)));
    reader.overhear((deliveries) => {
      if (this.#isIdle) return;
      // A trail's entry can follow its view, and is then no change of the store's.
      for (const { instance } of deliveries) this.#touch(instance.id);
      this.#call();
    });
    catalog.listeners.add(() => this.#doubtAll());
  }

  page(viewer: Viewer, request: ListRequest): Stream<InstancePage> {
    readCount('first', request.first ?? 0);
    return this.#open(viewer, request.filter ?? {}, request, (reader) => this.lists.page(reader, request));
  }

  stateCounts(viewer: Viewer, workflow: string): Stream<StateCounts> {
    if (!this.catalog.versionsOf(workflow).some(({ definition }) => maySeeWorkflow(definition, viewer))) {
      throw new FseError('NOT_FOUND', `\`${workflow}\` names no workflow that this caller may see`);
    }
    const read = async (reader: Viewer): Promise<StateCounts> =>
      (await this.lists.stateCounts(reader, [workflow]))[0] ?? new Map();
    return this.#open(viewer, { workflow, status: 'RUNNING' }, workflow, read);
  }

  /** No instance is NOT_STARTED, so no instance has this read again, but through a count that is selected. */
  workflowTypes(viewer: Viewer): Stream<ServedWorkflow[]> {
    return this.#open(viewer, { status: 'NOT_STARTED' }, null, async (reader) =>
      this.catalog.visible(reader, undefined, undefined),
    );
  }

  stop(): Promise<void> {
    const stopped = this.#loop.stop();
    this.#call();
    return stopped;
  }

  #open<T extends object>(
    viewer: Viewer,
    filter: InstanceFilter,
    question: unknown,
    read: (viewer: Viewer) => Promise<T>,
  ): Stream<T> {
    const key = visibilityOf(viewer) + JSON.stringify(question);
    const list: LiveList<T> = new LiveList(
      new Selection(viewer, readFilter(filter)),
      // One question has one type of answer.
      async () => (await this.#round.get(key, viewer, (reader) => this.#gate.pass(() => read(reader)))) as T,
      this.dependents,
      () => this.#stale.add(list),
      () => {
        this.#audience.delete(list);
        this.#stale.delete(list);
      },
    );
    this.#audience.add(list);
    this.#stale.add(list);
    this.#call();
    return list;
  }

  get #isIdle(): boolean {
    return this.#audience.all.size === 0 && this.dependents.isIdle;
  }

  #touch(id: string): void {
    const address = this.dependents.isIdle ? undefined : parseId(id);
    if (address) this.dependents.touch(address);
  }

  #call(): void {
    this.#called = true;
    this.#notifier.notify();
  }

  #doubtAll(): void {
    for (const list of this.#audience.all) this.#stale.add(list);
    this.dependents.doubtCatalog();
    this.#call();
  }

  /** A change that comes with no transition, such as an erasure, is seen at the next slot. */
  async #turn(): Promise<void> {
    if (!this.#called) await this.#notifier.next(this.#isIdle ? 60_000 : SLOT_MS - (Date.now() % SLOT_MS));
    this.#called = false;
    if (this.#isIdle) return;
    await this.#findConcerned();
    const slot = Math.floor(Date.now() / SLOT_MS);
    this.dependents.flush(slot);
    this.#round = new SharedWork();
    for (const list of this.#stale) {
      if (!list.isDue(slot)) continue;
      this.#stale.delete(list);
      void list.refresh(slot).then((done) => done || !this.#audience.all.has(list) || this.#stale.add(list));
    }
    this.#round = new SharedWork();
  }

  async #findConcerned(): Promise<void> {
    const { mark, changes } = await this.backends.store.indexes.changesSince(this.#mark);
    const sides = changes?.flatMap(({ before, after }) => (before ? [before, after] : [after]));
    if (!changes) {
      for (const list of this.#audience.all) this.#stale.add(list);
      this.dependents.doubtInstances();
    }
    for (const { after } of changes ?? []) this.#touch(after.id);
    for (const [group, facts] of await new Groups(this.definitions).withFacts(sides ?? [])) {
      for (const list of this.#audience.candidatesFor(group, facts)) {
        if (!this.#stale.has(list) && list.selection.matches(group, facts)) this.#stale.add(list);
      }
    }
    this.#mark = mark;
  }
}
