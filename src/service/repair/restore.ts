import type { WorkflowExecutionDescription } from '@temporalio/client';
import { LIMITS } from '../../protocol/limits.js';
import type { Remains, Run } from '../../protocol/payloads.js';
import {
  type KeptEntry,
  keptEntry,
  newest,
  type Publication,
  type View,
  withinChangeBytes,
} from '../../protocol/view.js';
import { announce } from '../../recovery/announce.js';
import { describeInstance, wasCutOff } from '../../temporal/calls.js';
import { finishedRemainsOf } from '../../temporal/finishing.js';
import { wasErased } from '../../temporal/marks.js';
import { type Recollection, recollect } from '../../temporal/recollect.js';
import type { Backends } from '../backends.js';
import { noticeTermination, storedView } from '../write/terminations.js';

/** A finishing workflow keeps only the last view, so each of its transitions gets that. */
function publicationsOf({ view, trail }: Remains): Publication[] {
  return trail.map(({ settled, sender, ...entry }) => ({ entry, view, settled, sender }));
}

/** Redis lacks a transition that it once took, and nothing says that it lacks no more. */
export class DataLost extends Error {
  constructor() {
    super('a check found that Redis lacked a transition');
  }
}

/**
 * Why an instance is read. `rebuild` and `inspect` put back its whole trail; the others read only to its last published
 * transition. Where Redis lacks that one, `inspect` and `check` throw `DataLost`, `verify` announces what is missing
 * again, and `audit` goes on as `rebuild`.
 */
export type Purpose = 'rebuild' | 'inspect' | 'check' | 'verify' | 'audit';

/** What Temporal says Redis should hold of one instance, gathered from the newest fact to the oldest. */
class Findings {
  view: View | undefined;
  /** The last transition known to have reached the feed. */
  announced: Publication | undefined;
  /** Newest first. */
  readonly trail: KeptEntry[] = [];
  /** The first sequence of the view's generation that was seen. All before it were published, or it would not be first. */
  #earliest = Infinity;
  readonly #fitted = withinChangeBytes();

  constructor(remains: Remains | null) {
    this.view = remains?.view;
    this.announced = remains ? publicationsOf(remains).at(-1) : undefined;
    this.trail.push(...(remains?.trail.toReversed().map(this.#fitted) ?? []));
  }

  get hasWholeTrail(): boolean {
    return this.trail.length >= LIMITS.trailLength || this.trail.at(-1)?.sequence === 1;
  }

  get published(): number {
    const { view } = this.announced ?? {};
    if (view && view.generation === this.view?.generation) return view.revision;
    return Math.min(this.#earliest - 1, this.view?.revision ?? 0);
  }

  add(found: Exclude<Recollection, { kind: 'definition' }>): void {
    const view = found.kind === 'view' ? found.view : found.publication.view;
    this.view = newest(view, this.view);
    if (found.kind === 'view') return;
    const { sequence } = found.publication.entry;
    if (found.published) this.announced ??= found.publication;
    if (view.generation === this.view.generation) this.#earliest = Math.min(this.#earliest, sequence);
    if (sequence < (this.trail.at(-1)?.sequence ?? Infinity))
      this.trail.push(this.#fitted(keptEntry(found.publication)));
  }
}

/** All that Temporal tells of an instance. `remains` is undefined where its run was cut off, and that is not yet published. */
export interface Account {
  run: WorkflowExecutionDescription;
  remains: Remains | null | undefined;
  findings: Findings;
}

/** Brings instances in Redis up to what their histories say. It needs no worker. */
export class Restorer {
  readonly #savedDefinitions = new Set<string>();

  constructor(private readonly backends: Backends) {}

  async restore(id: string, purpose: Purpose): Promise<void> {
    const { client, store } = this.backends;
    const deep = purpose === 'rebuild' || purpose === 'inspect';
    const before = deep || purpose === 'audit' ? await store.views.progress(id) : undefined;
    const account = await this.accountOf(id, deep);
    if (!account) return void (await noticeTermination(this.backends, id));
    const { run, remains, findings } = account;
    const { view, announced } = findings;
    if (!view) return;
    const isAhead =
      run.status.name === 'RUNNING' && before?.generation === view.generation && before.published > view.revision;
    // A reset is behind too, until a worker has taken it up. But it is another run.
    if (isAhead && (await storedView(this.backends, id))?.runId === run.runId)
      throw new Error('Redis is ahead of Temporal; if Temporal was restored from a backup, run `fse rewind`');
    if (run.status.name !== 'RUNNING' && (await wasErased(client, view)))
      return void (await store.erasures.begin(view));

    if (purpose !== 'rebuild' && announced && !(await store.views.hasPublished(announced.view))) {
      if (purpose === 'audit') {
        this.backends.log.warn({ id }, 'the audit found an instance that Redis lacked in part or whole');
        return this.restore(id, 'rebuild');
      }
      if (purpose !== 'verify') throw new DataLost();
      await announce(client, store, remains ? publicationsOf(remains) : [announced]);
    }
    if (deep) await store.writer.restore(view, findings.trail.slice(0, LIMITS.trailLength), findings.published);
    else await store.writer.save(view);
    if (remains === undefined) await noticeTermination(this.backends, id);
  }

  /** With `deep`, it has the whole trail. */
  async accountOf(id: string, deep: boolean): Promise<Account | undefined> {
    const { client } = this.backends;
    const run = await describeInstance(client, id);
    if (!run) return undefined;
    const remains = wasCutOff(run) ? await finishedRemainsOf(client, run.runId) : null;
    return { run, remains, findings: await this.#read({ id, runId: run.runId }, remains ?? null, deep) };
  }

  async #read(run: Run, remains: Remains | null, deep: boolean): Promise<Findings> {
    const { client, store } = this.backends;
    const findings = new Findings(remains);
    for await (const found of recollect(client, run)) {
      if (found.kind !== 'definition') findings.add(found);
      else if (!this.#savedDefinitions.has(found.definition.hash)) {
        await store.definitions.save([found.definition]);
        this.#savedDefinitions.add(found.definition.hash);
      }
      const hasDefinition = this.#savedDefinitions.has(findings.view?.definition ?? '');
      if (findings.announced && (!deep || (findings.hasWholeTrail && hasDefinition))) break;
    }
    return findings;
  }
}
