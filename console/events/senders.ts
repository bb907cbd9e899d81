import type { DefinitionFragment, EventFragment } from '../generated/graphql.js';

type State = DefinitionFragment['states'][number];

/** The `for` lists that a sender must each satisfy: the event's own, and those of the states around its declaration. */
export function guardsOf({ states }: DefinitionFragment, state: State, event: EventFragment): string[][] {
  const chain: State[] = [];
  for (let each: State | undefined = state; each; ) {
    chain.push(each);
    const parent: string | undefined = each.parent?.name;
    each = states.find(({ name }) => name === parent);
  }
  // The API does not name the declaring state. It is the outermost one that lists the same event.
  const declaring = chain.findLastIndex(({ events }) => events.some(({ id }) => id === event.id));
  return [event, ...chain.slice(declaring)].map(({ roles }) => roles).filter((roles) => roles.length > 0);
}

/** The roles of which any one, held alone, sees the workflow and passes every guard. */
export function sufficientRoles(definition: DefinitionFragment, guards: string[][]): string[] {
  const lists = [...guards, definition.roles].filter((roles) => roles.length > 0);
  return (lists[0] ?? []).filter((role) => lists.every((roles) => roles.includes(role)));
}
