import type { ReactNode } from 'react';
import { identityFor, isIdentityFor } from '../api/credentials.js';
import { useSession } from './session.js';

interface Props {
  /** By default, every role on offer. */
  roles?: string[];
  primary?: boolean;
  onSwitch?(): void;
}

/** One-click identities, right where one is needed. Outside trust mode it shows nothing. */
export function ActAs({ roles, primary, onSwitch }: Props): ReactNode {
  const { roles: offered, credentials, identify } = useSession();
  const others = offered.filter((role) => (roles?.includes(role) ?? true) && !isIdentityFor(credentials, role));
  if (others.length === 0) return null;
  return (
    <div className="row">
      {others.map((role) => (
        <button
          key={role}
          type="button"
          className={primary ? 'button primary' : 'button'}
          onClick={() => {
            identify(identityFor(role));
            onSwitch?.();
          }}
        >
          Act as {role}
        </button>
      ))}
    </div>
  );
}
