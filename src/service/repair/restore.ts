import { LIMITS } from '../../protocol/limits.js';
import { finishId, INSTANCE_WORKFLOW } from '../../protocol/names.js';
import type { Remains } from '../../protocol/payloads.js';
import { type KeptEntry, keptEntry, newest, type View } from '../../protocol/view.js';
import { describe, wasCutOff } from '../../temporal/calls.js';
import { type Recollection, recollect } from '../../temporal/recollect.js';
import type { Backends } from '../backends.js';
import { noticeTermination, remainsOf } from '../write/terminations.js';

/** What Temporal says Redis should hold of one instance, gathered from the newest fact to the oldest. */
class Findings {
  view: View | undefined;
  /** The view that the last transition known to have reached the feed left. */
  announced: View | undefined;
  /** Newest first. */
  readonly trail: KeptEntry[] = [];
  /** The first sequence of the view's generation that was seen. All before it were published, or it would not be first. */
  #earliest = Infinity;

  constructor(remains: Remains | null) {
    this.view = remains?.view;
    this.announced = remains?.view;
    this.trail.push(...(remains?.trail.toReversed() ?? []));
  }

  get hasWholeTrail(): boolean {
    return this.trail.length >= LIMITS.trailLength || this.trail.at(-1)?.sequence === 1;
  }

  get published(): number {
    if (this.announced && this.announced.generation === this.view?.generation) return this.announced.revision;
    return Math.min(this.#earliest - 1, this.view?.revision ?? 0);
  }

  add(found: Exclude<Recollection, { kind: 'definition' }>): void {
    const view = found.kind === 'view' ? found.view : found.publication.view;
    this.view = newest(view, this.view);
    if (found.kind === 'view') return;
    const { sequence } = found.publication.entry;
    if (found.published) this.announced ??= view;
    if (view.generation === this.view.generation) this.#earliest = Math.min(this.#earliest, sequence);
    if (sequence < (this.trail.at(-1)?.sequence ?? Infinity)) this.trail.push(keptEntry(found.publication));
  }
}

/** Brings instances in Redis up to what their histories say. It needs no worker, and announces nothing. */
export class Restorer {
  readonly #savedDefinitions = new Set<string>();

  constructor(private readonly backends: Backends) {}

  /**
   * With `depth` `'latest'` it only reads back to the last published transition, and leaves trails alone.
   * `onLoss` is told first where Redis lacks a transition that it once took.
   */
  async restore(id: string, depth: 'latest' | 'all', onLoss: () => Promise<void>): Promise<void> {
    const { client, store } = this.backends;
    const run = await describe(client, id);
    if (run?.type !== INSTANCE_WORKFLOW) return;
    const finished = wasCutOff(run) && (await describe(client, finishId(run.runId)))?.status.name === 'COMPLETED';
    const findings = new Findings(finished ? await remainsOf(this.backends, run.runId, 5000) : null);

    for await (const found of recollect(client, { id, runId: run.runId })) {
      if (found.kind !== 'definition') findings.add(found);
      else if (!this.#savedDefinitions.has(found.definition.hash)) {
        await store.definitions.save([found.definition]);
        this.#savedDefinitions.add(found.definition.hash);
      }
      const hasDefinition = this.#savedDefinitions.has(findings.view?.definition ?? '');
      if (findings.announced && (depth === 'latest' || (findings.hasWholeTrail && hasDefinition))) break;
    }

    const { view, announced } = findings;
    if (!view) return;
    if (announced && !(await store.views.hasPublished(announced))) await onLoss();
    if (depth === 'latest') await store.writer.save(view);
    else await store.writer.restore(view, findings.trail.slice(0, LIMITS.trailLength), findings.published);
    if (wasCutOff(run) && !finished) await noticeTermination(this.backends, id);
  }
}
