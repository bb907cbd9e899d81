import { useEffect, useMemo, useState } from 'react';
import { fieldsOf, identityFor } from '../api/credentials.js';
import { request } from '../api/http.js';
import type { NamedRolesQuery, SessionQuery } from '../generated/graphql.js';
import { graphql } from '../generated/index.js';

const NamedRoles = graphql(`
  query NamedRoles {
    viewer {
      roles
    }
    workflowTypes {
      roles
      states {
        roles
        events {
          roles
        }
      }
    }
  }
`);

export const OPERATOR_ROLE = 'fse-operator';

export interface RoleOffer {
  roles: string[];
  /** What to call the identity of a caller who claims none. */
  defaultName: string;
}

function namedIn(workflows: NamedRolesQuery['workflowTypes']): string[] {
  const states = workflows.flatMap((workflow) => workflow.states);
  return [...workflows, ...states, ...states.flatMap((state) => state.events)].flatMap(({ roles }) => roles);
}

async function discover(): Promise<RoleOffer> {
  // A workflow with a `for` list is hidden from those who lack its roles, and so are their names. An operator sees all.
  const [byDefault, asOperator] = await Promise.all([
    request(NamedRoles, {}, {}),
    request(NamedRoles, {}, fieldsOf(identityFor(OPERATOR_ROLE))),
  ]);
  const held = byDefault.viewer.roles;
  const named = namedIn([...byDefault.workflowTypes, ...asOperator.workflowTypes]);
  if (held.length === 0) return { roles: [...named, OPERATOR_ROLE], defaultName: 'No roles' };
  return {
    roles: [...named, ...held],
    defaultName: named.every((role) => held.includes(role)) ? 'All roles' : 'Default',
  };
}

/** In trust mode, the roles that the workflows name. */
export function useRoleOffer(session: SessionQuery | undefined): RoleOffer {
  const [found, setFound] = useState<RoleOffer>();
  useEffect(() => {
    // After a failure the offer stays as it is. The session's own query shows the outage.
    if (session?.viewer.accessMode === 'TRUST') discover().then(setFound, () => {});
  }, [session]);

  return useMemo(() => {
    if (session?.viewer.accessMode !== 'TRUST') return { roles: [], defaultName: 'Default' };
    const names = new Set([...(found?.roles ?? []), ...namedIn(session.workflowTypes)]);
    const roles = [...names].sort(
      (a, b) => Number(a === OPERATOR_ROLE) - Number(b === OPERATOR_ROLE) || a.localeCompare(b),
    );
    return { roles, defaultName: found?.defaultName ?? 'Default' };
  }, [found, session]);
}
