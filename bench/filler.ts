import { setTimeout as delay } from 'node:timers/promises';
import { Redis } from 'ioredis';
import { compile } from '../src/language/compile.js';
import type { Definition } from '../src/language/definition.js';
import { Ledger } from '../src/ledger/ledger.js';
import type { PendingCall } from '../src/machine/snapshot.js';
import { createSnapshot, type Input } from '../src/machine/step.js';
import { nextGeneration } from '../src/protocol/generation.js';
import type { Publication, View } from '../src/protocol/view.js';
import { Store } from '../src/store/store.js';
import { createLogger } from '../src/telemetry/logger.js';
import type { Site } from '../test/support/site.js';

export const FLIP = (name: string, type = 'Order'): string => `workflow ${name} option "bo=${type};" for clerk
  state open { event note; event fail goto $nowhere; event end terminate;
    state a { event flip for clerk $by = $X-by goto b; }
    state b { event flip for clerk $by = $X-by goto a; }
    initialize goto a;
  }`;

export function define(source: string): Definition {
  const { definition, diagnostics } = compile(source);
  if (!definition) throw new Error(JSON.stringify(diagnostics));
  return definition;
}

export function event(name: string): Input {
  return {
    type: 'event',
    request: { event: name, context: { by: 'bench' }, caller: { roles: 'all', actor: 'clerk-1' } },
  };
}

interface Origin {
  actor?: string;
  context?: Record<string, string>;
}

/** An instance that runs on the real machine in this process, to fill a store through its own write path with no Temporal. */
export class Puppet {
  readonly #ledger: Ledger;

  constructor(definition: Definition, id: string, now: number = Date.now(), { actor, context = {} }: Origin = {}) {
    const origin = nextGeneration(now, '0123456789ab');
    const snapshot = createSnapshot(definition, { id, generation: origin, context, now });
    const placement = { taskQueue: 'fse', defaults: { queue: 'fse-actions', timeout: 1, attempts: 1, wait: 1 } };
    this.#ledger = new Ledger(
      { definition, placement, origin, snapshot, outbox: [], requests: [] },
      crypto.randomUUID(),
    );
    this.#ledger.apply({ type: 'start', actor }, now);
  }

  get view(): View {
    return this.#ledger.view;
  }

  get call(): PendingCall | undefined {
    return this.#ledger.snapshot.call;
  }

  /** Its transitions since the last call, with those of these events or other inputs. */
  send(...events: (string | Input)[]): Publication[] {
    return this.sendAt(Date.now(), ...events);
  }

  sendAt(time: number, ...events: (string | Input)[]): Publication[] {
    const { outbox } = this.#ledger;
    for (const each of events) this.#ledger.apply(typeof each === 'string' ? event(each) : each, time);
    const made = outbox.all();
    outbox.acknowledge(made.length);
    return made;
  }
}

export async function storeOf(site: Site, definitions: Definition[], feedLength?: number): Promise<Store> {
  const store = new Store(
    new Redis(site.servers.redis, { lazyConnect: true }),
    site.namespace,
    createLogger(),
    feedLength,
  );
  await store.reachable();
  await store.definitions.save(definitions);
  return store;
}

/** A gateway goes on counting a filled store for the statistics, which would slow the first figures. This waits until Redis is nearly idle. */
export async function untilCounted({ redis }: Site): Promise<void> {
  const commands = async (): Promise<number> =>
    Number(/total_commands_processed:(\d+)/.exec(await redis.info('stats'))?.[1]);
  for (;;) {
    const before = await commands();
    await delay(2000);
    if ((await commands()) - before < 1000) return;
  }
}
