import type { ReactNode } from 'react';
import type { DefinitionFragment, StandingFragment } from '../generated/graphql.js';
import { useSession } from './session.js';

const MOST_SHOWN = 5;

/** The fewest roles with which someone sees the workflow and may act in a state. */
function rolesFor(definition: DefinitionFragment | undefined, state: string | undefined): string[] {
  const node = definition?.states.find(({ name }) => name === state);
  if (!node) return definition?.roles.slice(0, 1) ?? [];
  const outer = rolesFor(definition, node.parent?.name);
  return node.roles.some((role) => outer.includes(role)) ? outer : [...outer, ...node.roles.slice(0, 1)];
}

/** In trust mode, each name is a button that acts as that person. */
export function Assignees({ instance: { id, assignees, state } }: { instance: StandingFragment }): ReactNode {
  const { viewer, workflows, identify } = useSession();
  const roles = rolesFor(
    workflows.find(({ name }) => id.startsWith(`${name}.`)),
    state?.name,
  );
  return (
    <span className="people">
      {assignees.slice(0, MOST_SHOWN).map((actor) =>
        viewer.accessMode === 'TRUST' && actor !== viewer.actor ? (
          <button
            key={actor}
            type="button"
            className="button small"
            aria-label={`Act as ${actor}`}
            title={`Act as ${actor}`}
            onClick={() => identify({ kind: 'claimed', actor, roles })}
          >
            {actor}
          </button>
        ) : (
          <span key={actor}>{actor}</span>
        ),
      )}
      {assignees.length > MOST_SHOWN && <span className="muted">and {assignees.length - MOST_SHOWN} more</span>}
    </span>
  );
}
