import type { Definition } from '../../language/definition.js';
import { stateNode } from '../../language/outline.js';
import { maySee, openEvents } from '../../machine/admission.js';
import type { Caller, Status } from '../../machine/snapshot.js';
import { FseError } from '../../protocol/errors.js';
import { type Bucket, placeOf } from '../../store/encoding.js';
import type { BucketChoice } from '../../store/indexes.js';
import type { Store } from '../../store/store.js';
import { badInput, type Maybe, readCount } from '../input.js';
import type { DefinitionCache } from './definition-cache.js';
import type { StartedInstance } from './instance.js';
import type { Lookups } from './lookups.js';

export interface InstanceFilter {
  workflow?: Maybe<string>;
  businessObjectType?: Maybe<string>;
  state?: Maybe<string>;
  status?: Maybe<Status | 'NOT_STARTED'>;
  hasIncident?: Maybe<boolean>;
  actionable?: Maybe<boolean>;
}

export interface InstancePage {
  nodes: StartedInstance[];
  totalCount: number;
  pageInfo: { hasNextPage: boolean; hasPreviousPage: boolean; startCursor: string | null; endCursor: string | null };
}

type Predicate = (bucket: Bucket, definition: Definition) => boolean;

function matcher(filter: InstanceFilter, caller: Caller): Predicate {
  const { status, hasIncident, actionable } = filter;
  const [workflow, type, state] = [filter.workflow, filter.businessObjectType, filter.state].map((name) =>
    name?.normalize('NFC'),
  );
  const isActionable: Predicate = (bucket, definition) =>
    !bucket.hasIncident && openEvents(definition, bucket, caller).some(({ guards }) => guards.length > 0);
  return (bucket, definition) =>
    maySee(definition, caller) &&
    (workflow === undefined || definition.name === workflow) &&
    (type === undefined || bucket.type === type) &&
    (status == null || bucket.status === status) &&
    (hasIncident == null || bucket.hasIncident === hasIncident) &&
    (state === undefined || stateNode(definition, bucket.state).isWithin(state)) &&
    (actionable == null || isActionable(bucket, definition) === actionable);
}

const CURSOR_FORMAT = '1.';

function formatCursor(place: string): string {
  return CURSOR_FORMAT + Buffer.from(place).toString('base64url');
}

export function cursorOf({ view }: StartedInstance): string {
  return formatCursor(placeOf(view));
}

function readCursor(cursor: string): string {
  const place = Buffer.from(cursor.slice(CURSOR_FORMAT.length), 'base64url').toString();
  if (cursor.startsWith(CURSOR_FORMAT) && /^\d{13}./.test(place)) return place;
  throw badInput('`after` is no `endCursor` of `instances`');
}

/** Lists and counts, of only what the caller may see. */
export class Lists {
  constructor(
    private readonly store: Store,
    private readonly definitions: DefinitionCache,
    private readonly lookups: Lookups,
  ) {}

  async page(caller: Caller, filter: InstanceFilter, first: number, after: Maybe<string>): Promise<InstancePage> {
    const place = after == null ? undefined : readCursor(after);
    const page = await this.store.indexes.page(this.#choose(matcher(filter, caller)), readCount('first', first), place);
    const nodes = await this.lookups.withDefinitions(page.views);
    const pageInfo = {
      hasNextPage: page.hasNext,
      hasPreviousPage: place !== undefined,
      startCursor: nodes[0] ? cursorOf(nodes[0]) : null,
      endCursor: page.end && formatCursor(page.end),
    };
    return { nodes, totalCount: page.total, pageInfo };
  }

  /** For each workflow, its running instances by state, over all versions. */
  async stateCounts(caller: Caller, workflows: readonly string[]): Promise<Map<string, number>[]> {
    const counts = new Map(workflows.map((name) => [name, new Map<string, number>()]));
    const tallies = new Map<string, Map<string, number> | undefined>();
    const choose = this.#choose((bucket, definition) => {
      tallies.set(bucket.definition, counts.get(definition.name));
      return bucket.status === 'RUNNING' && counts.has(definition.name) && maySee(definition, caller);
    });
    for (const [{ definition, state }, count] of await this.store.indexes.count(choose)) {
      const tally = tallies.get(definition);
      if (count > 0) tally?.set(state, (tally.get(state) ?? 0) + count);
    }
    return workflows.map((name) => counts.get(name) ?? new Map());
  }

  async incidents(): Promise<number> {
    const counts = await this.store.indexes.count(async (buckets) => buckets.filter((bucket) => bucket.hasIncident));
    return counts.reduce((sum, [, count]) => sum + count, 0);
  }

  #choose(predicate: Predicate): BucketChoice {
    return async (buckets) => {
      const definitions = await this.definitions.load(buckets.map((bucket) => bucket.definition));
      return buckets.filter((bucket) => {
        const definition = definitions.get(bucket.definition);
        if (!definition) throw new FseError('UNAVAILABLE', 'Redis lacks a definition; run `fse rebuild`');
        return predicate(bucket, definition);
      });
    };
  }
}
