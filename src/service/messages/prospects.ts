import type { Audience, Definition } from '../../language/definition.js';
import { type AvailableEvent, outlineOf, stateNode } from '../../language/outline.js';
import { admits, isShutOut, maySee, onlyOversees } from '../../machine/access.js';
import { ONLY_OVERSEEN, whyForbidden } from '../../machine/admission.js';
import type { Caller } from '../../machine/snapshot.js';
import { FseError } from '../../protocol/errors.js';
import { LIMITS } from '../../protocol/limits.js';
import type { Message, MessageAddress } from '../../protocol/messages.js';
import type { View } from '../../protocol/view.js';
import { readId } from '../input.js';
import type { InstancePage, Lists } from '../lists/lists.js';
import type { StartedInstance } from '../read/instance.js';
import type { Lookups } from '../read/lookups.js';

/** What is to be done with a waiting message now. `instance` is one that its sender may see. */
export type Prospect =
  | { verdict: 'offer'; instance: StartedInstance; reason: string }
  | { verdict: 'refuse'; instance: StartedInstance; reason: string; isAmbiguous?: true }
  | { verdict: 'wait'; instance?: StartedInstance; reason: string };

/** The same whether or not there is a hidden one. */
export const NO_MATCH = 'no running instance that its sender may see matches its address';

/** Whether another state has this event, with guards that could admit the sender. */
function isAllowedElsewhere(definition: Definition, view: View, here: AvailableEvent, caller: Caller): boolean {
  const mayAdmit = (list: Audience): boolean => Boolean(list.people ?? list.teams) || admits(list, view, caller);
  return [...outlineOf(definition).values()].some((node) => {
    const event = node.events.get(here.handler.name);
    return event && event.handler !== here.handler && event.guards.every(mayAdmit) && !isShutOut(event, view, caller);
  });
}

function prospectAt({ event: name, caller, origin }: Message, instance: StartedInstance): Prospect {
  const { id, definition, view } = instance;
  const wait = (reason: string): Prospect => ({ verdict: 'wait', instance, reason });
  const refuse = (reason: string): Prospect => ({ verdict: 'refuse', instance, reason });
  if (origin !== undefined && origin < view.origin) return refuse(`\`${id}\` has ended, and was started again since`);
  if (view.status !== 'RUNNING') return refuse(`\`${id}\` has ended: it is ${view.status}`);
  const event = stateNode(definition, view.state).events.get(name);
  const subject = `\`${name}\` in \`${view.state}\``;
  if (!event) return wait(`\`${name}\` is not available in \`${view.state}\``);
  if (view.closed?.includes(name)) return wait(`${subject} is not available while its \`when\` does not hold`);
  const forbidden = onlyOversees(definition, view, caller) ? ONLY_OVERSEEN : whyForbidden(event, view, caller);
  if (!forbidden) return { verdict: 'offer', instance, reason: `it waits for its turn at \`${id}\`` };
  // A list that is under way may yet name the sender.
  const isAtRest = view.revision > 0 && !view.pendingAction && !view.incident;
  const isForGood = isAtRest && !isAllowedElsewhere(definition, view, event, caller);
  return (isForGood ? refuse : wait)(`${subject} ${forbidden}`);
}

/** Judges waiting messages by the views of the instances that they are addressed to. The instance has the last word. */
export class Prospects {
  constructor(
    private readonly lookups: Lookups,
    private readonly lists: Lists,
  ) {}

  async instance(id: string): Promise<StartedInstance | null> {
    const { instance, serving, reliable } = await this.lookups.glance(
      readId(id),
      ({ view }) => view.status === 'RUNNING',
    );
    if (!serving) throw new FseError('UNAVAILABLE', 'Redis is down or being rebuilt; try again shortly');
    // A message waits for an instance that is missing, but an ended one refuses it for good.
    return instance && !reliable ? ((await this.lookups.fromTemporal(id)) ?? instance) : (instance ?? null);
  }

  /** With `given`, that instance is judged by this view of it. */
  async of(message: Message, given?: StartedInstance): Promise<Prospect> {
    const prospects: Prospect[] = [];
    for await (const found of this.#candidates(message.to, message.caller, given)) {
      if (!maySee(found.definition, found.view, message.caller)) continue;
      const prospect = prospectAt(message, found);
      if (prospect.verdict === 'offer' && prospects.some(({ verdict }) => verdict === 'offer')) {
        const reason = 'several instances that match its address could take it; address one by its id';
        return { verdict: 'refuse', instance: found, reason, isAmbiguous: true };
      }
      prospects.push(prospect);
    }
    const first = (wanted: Prospect['verdict']) => prospects.find(({ verdict }) => verdict === wanted);
    const best = first('offer') ?? first('wait') ?? first('refuse') ?? { verdict: 'wait', reason: NO_MATCH };
    if (best.verdict !== 'offer' || !best.instance.view.incident) return best;
    return { verdict: 'wait', instance: best.instance, reason: `\`${best.instance.id}\` has an open incident` };
  }

  async *#candidates(to: MessageAddress, caller: Caller, given?: StartedInstance): AsyncGenerator<StartedInstance> {
    if ('id' in to) {
      const instance = given ?? (await this.instance(to.id));
      if (instance) yield instance;
      return;
    }
    const { workflow, variable: name, equals } = to;
    const filter = { workflow, status: 'RUNNING', variables: [{ name, equals }] } as const;
    for (let after: string | null = null, more = true; more; ) {
      const page: InstancePage | undefined = await this.lists
        .page(caller, { filter, first: LIMITS.pageSize, after })
        .catch(unlessNoLongerIndexed);
      for (const { node } of page?.edges ?? []) {
        const instance = node.id === given?.id ? given : node;
        if (instance.view.status === 'RUNNING') yield instance;
      }
      more = page?.pageInfo.hasNextPage === true;
      after = page?.pageInfo.endCursor ?? null;
    }
  }
}

function unlessNoLongerIndexed(error: unknown): undefined {
  if (!(error instanceof FseError) || error.code !== 'BAD_USER_INPUT') throw error;
}
