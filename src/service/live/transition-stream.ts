import { maySee } from '../../machine/access.js';
import type { Caller } from '../../machine/snapshot.js';
import type { TransitionKind } from '../../machine/transition.js';
import { isUnavailable } from '../../protocol/errors.js';
import { formatCursor, type Place, parseCursor } from '../../store/feed.js';
import type { Store } from '../../store/store.js';
import { badInput, type Maybe, readId } from '../input.js';
import { type Delivery, type FeedListener, type FeedReader, topic } from './feed-reader.js';
import { cursorExpired, Stream } from './stream.js';

export interface TransitionFilter {
  id?: Maybe<string>;
  workflow?: Maybe<string>;
  businessObjectType?: Maybe<string>;
  businessObjectKey?: Maybe<string>;
  to?: Maybe<string>;
  kinds?: Maybe<readonly TransitionKind[]>;
}

function normalized(filter: TransitionFilter): TransitionFilter {
  return {
    ...filter,
    id: filter.id == null ? undefined : readId(filter.id).id,
    workflow: filter.workflow?.normalize('NFC'),
    businessObjectType: filter.businessObjectType?.normalize('NFC'),
    to: filter.to?.normalize('NFC'),
  };
}

/** The narrowest topics that hold all that the filter matches. */
function topicsFor({ id, businessObjectKey, to, workflow, businessObjectType, kinds }: TransitionFilter): string[] {
  if (id != null) return [topic.id(id)];
  if (businessObjectKey != null) return [topic.key(businessObjectKey)];
  if (to != null) return [topic.to(to)];
  if (workflow != null) return [topic.workflow(workflow)];
  if (businessObjectType != null) return [topic.type(businessObjectType)];
  return kinds ? kinds.map(topic.kind) : [topic.all];
}

function matches(filter: TransitionFilter, { instance, entry }: Delivery): boolean {
  return (
    (filter.id == null || filter.id === instance.id) &&
    (filter.workflow == null || filter.workflow === instance.definition.name) &&
    (filter.businessObjectType == null || filter.businessObjectType === instance.type) &&
    (filter.businessObjectKey == null || filter.businessObjectKey === instance.key) &&
    (filter.to == null || filter.to === entry.to) &&
    (filter.kinds == null || filter.kinds.includes(entry.kind))
  );
}

/** Past this many undelivered transitions, a subscriber lets go of the reader and catches up from Redis. */
const MAX_BUFFERED = 1000;
const RETRY_MS = 1000;

/** One subscriber's way through the feed: from Redis until it reaches the reader, and then with the reader. */
export class TransitionStream extends Stream<Delivery> implements FeedListener {
  readonly #filter: TransitionFilter;
  #buffer: Delivery[] = [];
  /** Everything up to here is delivered, buffered or of no interest. */
  #place: Place | undefined;
  #detach: (() => void) | undefined;
  #verified = false;
  #waiting = false;

  constructor(
    private readonly reader: FeedReader,
    private readonly store: Store,
    private readonly caller: Caller,
    filter: TransitionFilter,
    after: Maybe<string>,
  ) {
    super();
    this.#filter = normalized(filter);
    if (after == null) this.#beginAtReader();
    else this.#place = parseCursor(after);
    if (after != null && !this.#place) throw badInput('`after` is no cursor of the feed');
  }

  /** A cursor past all that the consumer has taken and finished with, however long ago the filter last matched. */
  checkpoint(): string | undefined {
    if (!this.#waiting || !this.#place || this.#buffer.length > 0) return undefined;
    this.#keepUp();
    return formatCursor(this.#place);
  }

  deliver(delivery: Delivery): void {
    if (!this.#place || delivery.position <= this.#place.position || !this.#wants(delivery)) return;
    this.#place.position = delivery.position;
    if (this.#buffer.push(delivery) >= MAX_BUFFERED) this.release();
    this.wake();
  }

  interrupt(): void {
    this.#keepUp();
    this.release();
    this.#verified = false;
    this.wake();
  }

  protected take(): Delivery | undefined {
    const delivery = this.#buffer.shift();
    this.#waiting = delivery === undefined;
    return delivery;
  }

  protected fill(): Promise<void> | undefined {
    if (this.#detach) return undefined;
    return this.#catchUp().catch((error) => {
      if (!isUnavailable(error)) throw error;
      this.#verified = false;
      return this.reader.aligned.next(RETRY_MS);
    });
  }

  protected release(): void {
    this.#detach?.();
    this.#detach = undefined;
  }

  #wants(delivery: Delivery): boolean {
    return matches(this.#filter, delivery) && maySee(delivery.instance.definition, delivery.view, this.caller);
  }

  #keepUp(): void {
    if (!this.#detach || !this.#place) return;
    this.#place.position = Math.max(this.#place.position, this.reader.place?.position ?? 0);
  }

  #beginAtReader(): void {
    if (!this.reader.place) return;
    this.#place = { ...this.reader.place };
    this.#attach();
  }

  #attach(): void {
    if (!this.closed) this.#detach = this.reader.listen(topicsFor(this.#filter), this);
  }

  async #catchUp(): Promise<void> {
    const place = this.#place;
    if (place && !this.#verified) {
      if (!(await this.store.feed.holds(place))) throw cursorExpired();
      this.#verified = true;
    }
    const { live, place: ahead } = this.reader;
    if (!live || !ahead || (place && ahead.epoch !== place.epoch)) {
      this.#verified = false;
      await this.reader.aligned.next(RETRY_MS);
    } else if (!place) this.#beginAtReader();
    else if (place.position >= ahead.position) this.#attach();
    else {
      const upTo = ahead.position;
      const deliveries = await this.reader.range(place, upTo);
      if (!deliveries) throw cursorExpired();
      place.position = deliveries.at(-1)?.position ?? upTo;
      this.#buffer = deliveries.filter((delivery) => this.#wants(delivery));
    }
  }
}
