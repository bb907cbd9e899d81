import { createContext, use } from 'react';
import type { Credentials } from '../api/credentials.js';
import type { Gateway } from '../api/gateway.js';
import type { DefinitionFragment, SessionQuery } from '../generated/graphql.js';
import { graphql } from '../generated/index.js';

export const SessionDocument = graphql(`
  query Session {
    viewer {
      actor
      roles
      mayOperate
      accessMode
    }
    workflowTypes {
      ...Definition
    }
  }
`);

export interface Session {
  gateway: Gateway;
  credentials: Credentials;
  viewer: SessionQuery['viewer'];
  /** The workflows that the viewer may see. */
  workflows: DefinitionFragment[];
  /** The roles on offer as one-click identities. There are none outside trust mode. */
  roles: string[];
  identify(credentials: Credentials): void;
}

export const SessionContext = createContext<Session | undefined>(undefined);

export function useSession(): Session {
  const session = use(SessionContext);
  if (!session) throw new Error('a view is rendered outside the session');
  return session;
}
