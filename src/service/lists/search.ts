import type { View } from '../../protocol/view.js';
import type { Facts } from '../../store/facts.js';
import { NEVER_DUE } from '../../store/index-keys.js';
import type { Walk, Walked } from '../../store/indexes.js';
import {
  byDue,
  byStart,
  comparePositions,
  following,
  idAt,
  type Position,
  positionOf,
  type Range,
} from '../../store/ranges.js';
import type { Part, Source } from './plan.js';
import type { Group, Selection } from './selection.js';
import { type Opening, PORTION, type Survey } from './survey.js';

export type InstanceOrder = 'NEWEST' | 'OLDEST' | 'DUE';

export interface PageRequest {
  order: InstanceOrder;
  first: number;
  after: Position | undefined;
}

export interface Found {
  total: number;
  positions: Position[];
  hasNext: boolean;
  /** Where they came with the positions. */
  views?: (View | undefined)[];
}

/** Reading a member with its facts costs about as much as this many without. */
const FACTS_COST = 4;

/**
 * Finds one page and its count. Where sizes of ranges give the count, it walks in the page's order until the page is
 * full. Otherwise, and where that would take longer, it reads all that meets the narrowest condition.
 */
export class Search {
  readonly #byDue: boolean;
  readonly #reverse: boolean;
  readonly #taken: Part[];

  constructor(
    private readonly survey: Survey,
    private readonly selection: Selection,
    private readonly request: PageRequest,
  ) {
    this.#byDue = request.order === 'DUE';
    this.#reverse = request.order === 'NEWEST';
    this.#taken = survey.plan.parts.filter(({ sign }) => sign > 0);
  }

  async run(): Promise<Found> {
    const { parts, personal, sources } = this.survey.plan;
    const { dueBefore, started } = this.selection.conditions;
    const [hasDue, hasStart] = [dueBefore !== undefined, (started.after ?? started.before) !== undefined];
    const counted = parts.flatMap((part) =>
      this.#rangesOf([part], hasDue).map((range) => ({ range, sign: part.sign })),
    );
    const inOrder = this.#rangesOf(this.#taken, this.#byDue);
    const bucketsTell = sources.length === 0 && !(hasDue && hasStart);
    const takesAll =
      bucketsTell && personal.length === 0 && parts.length === this.#taken.length && !(this.#byDue ? hasStart : hasDue);

    const counts = [...counted.map(({ range }) => range), ...sources.flatMap(({ ranges }) => ranges)];
    const firstWalk = takesAll
      ? this.#walkOf(inOrder, 'views', this.request.first)
      : this.#walkOf(inOrder, 'facts', this.#firstPortion);
    const opening = await this.survey.open(counts, bucketsTell ? firstWalk : undefined);
    const sum = (weigh: (sign: number) => number): number =>
      counted.reduce((total, { range, sign }) => total + weigh(sign) * opening.sizeOf(range), 0);
    if (takesAll && opening.walked) return this.#asWalked(sum(Number), opening.walked);

    const inBuckets = sum((sign) => Math.max(sign, 0));
    const own = this.#matching(opening.personal);
    const scanBuckets = async (): Promise<Found> => this.#pageOf([...own, ...(await this.#allInBuckets(hasDue))]);
    if (bucketsTell) {
      const total = opening.personal.reduce(
        (count, found) => count + this.selection.correctionFor(...found),
        sum(Number),
      );
      const walked = await this.#walkUntilFull(inOrder, inBuckets + PORTION.facts, opening.walked);
      return walked ? this.#pageOf([...own, ...walked], total) : scanBuckets();
    }
    const sizeOf = ({ ranges }: Source): number => ranges.reduce((size, range) => size + opening.sizeOf(range), 0);
    const [narrowest] = sources.toSorted((a, b) => sizeOf(a) - sizeOf(b));
    if (narrowest && this.#isExact(narrowest, opening))
      return this.#inExact(narrowest, sizeOf(narrowest), inOrder, inBuckets);
    return narrowest && sizeOf(narrowest) <= inBuckets
      ? this.#pageOf(await this.#allIn(narrowest, true))
      : scanBuckets();
  }

  get #firstPortion(): number {
    return Math.min(PORTION.facts, this.request.first + 8);
  }

  #rangesOf(parts: Part[], due: boolean): Range[] {
    const { dueBefore, started } = this.selection.conditions;
    return parts.flatMap(({ bucket }) => (due ? byDue(bucket, dueBefore) : byStart(bucket, started)));
  }

  #walkOf(ranges: Range[], brings: Walk['brings'], size: number, after = this.request.after): Walk {
    const [reverse, due] = [this.#reverse, this.#byDue];
    return { ranges: ranges.map((range) => following(range, after, reverse)), brings, size, reverse, byDue: due };
  }

  #asWalked(total: number, { members, values, more }: Walked): Found {
    const positions = members.map((member) => positionOf(member, this.#byDue));
    return {
      total,
      positions,
      hasNext: more,
      views: values.map((value) => (value && !Array.isArray(value) ? value : undefined)),
    };
  }

  /** An instance with several items may lie in a range more than once. */
  #isExact({ exact, ranges }: Source, { sizeOf }: Opening): boolean {
    return (
      exact && ranges.every((range) => range.lead !== undefined || !range.name.endsWith('+') || sizeOf(range) === 0)
    );
  }

  async #inExact(source: Source, total: number, inOrder: Range[], inBuckets: number): Promise<Found> {
    const { first } = this.request;
    if (!this.#byDue && source.ranges.every(({ lead }) => lead !== undefined)) {
      return this.#asWalked(total, await this.survey.walk(this.#walkOf(source.ranges, 'views', first)));
    }
    const budget = this.#byDue ? total : total / FACTS_COST;
    const expected = ((first + 1) * inBuckets) / total;
    const walked =
      expected < budget
        ? await this.#walkUntilFull(inOrder, Math.min(budget, 4 * expected), undefined, expected)
        : undefined;
    return walked ? this.#pageOf(walked, total) : this.#pageOf(await this.#allIn(source, this.#byDue));
  }

  #matching(found: [Group, Facts][]): Position[] {
    return found
      .filter(([group, facts]) => this.selection.matches(group, facts))
      .map(([, { d, s, id }]) => ({ due: this.#byDue ? (d ?? NEVER_DUE) : '', place: s + id }));
  }

  /** One more than a page, or all that follow. Undefined where `budget` members were not enough for that. */
  async #walkUntilFull(ranges: Range[], budget: number, begun?: Walked, expected = 0): Promise<Position[] | undefined> {
    const matches: Position[] = [];
    let size = Math.min(PORTION.facts, Math.max(this.#firstPortion, Math.ceil(1.2 * expected)));
    let walked = begun ?? (await this.survey.walk(this.#walkOf(ranges, 'facts', size)));
    for (let read = walked.members.length; ; read += walked.members.length) {
      matches.push(...this.#matching(await this.survey.factsIn(walked)));
      if (!walked.more || matches.length > this.request.first) return matches;
      if (read > budget) return undefined;
      const lacking = this.request.first + 1 - matches.length;
      size = Math.min(PORTION.facts, Math.ceil((1.5 * lacking * read) / Math.max(1, matches.length)));
      const after = positionOf(walked.members.at(-1) ?? '', this.#byDue);
      walked = await this.survey.walk(this.#walkOf(ranges, 'facts', size, after));
    }
  }

  /** The buckets are merged, so that an instance that moves between them meanwhile is still met. */
  async #allInBuckets(due: boolean): Promise<Position[]> {
    const ranges = this.#rangesOf(this.#taken, due);
    const matches: Position[] = [];
    for (let after: Position | undefined, more = true; more; ) {
      const rest = ranges.map((range) => following(range, after, false));
      const walked = await this.survey.walk({ ranges: rest, brings: 'facts', size: PORTION.facts, byDue: due });
      matches.push(...this.#matching(await this.survey.factsIn(walked)));
      [after, more] = [positionOf(walked.members.at(-1) ?? '', due), walked.more];
    }
    return matches;
  }

  async #allIn({ ranges }: Source, judged: boolean): Promise<Position[]> {
    const matches: Position[] = [];
    for (const range of ranges) {
      for await (const walked of this.survey.through(range, judged ? 'facts' : undefined)) {
        if (judged) matches.push(...this.#matching(await this.survey.factsIn(walked)));
        else matches.push(...walked.members.map((member) => positionOf(member, false)));
      }
    }
    return matches;
  }

  /** Without `total`, `matches` are all there are. One may be there twice. */
  #pageOf(matches: Position[], total?: number): Found {
    const { first, after } = this.request;
    const compare = (one: Position, other: Position): number => (this.#reverse ? -1 : 1) * comparePositions(one, other);
    const distinct = [...new Map(matches.map((position) => [idAt(position), position])).values()];
    const positions = leastOf(
      after ? distinct.filter((position) => compare(position, after) > 0) : distinct,
      first + 1,
      compare,
    );
    return { total: total ?? distinct.length, positions: positions.slice(0, first), hasNext: positions.length > first };
  }
}

/** The first `count` in order, without sorting the rest. */
function leastOf<T>(items: T[], count: number, compare: (one: T, other: T) => number): T[] {
  let least: T[] = [];
  let bar: T | undefined;
  for (const item of items) {
    if (bar !== undefined && compare(item, bar) > 0) continue;
    if (least.push(item) < 4 * count) continue;
    least = least.sort(compare).slice(0, count);
    bar = least.at(-1);
  }
  return least.sort(compare).slice(0, count);
}
