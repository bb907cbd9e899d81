import type { ReactNode } from 'react';
import { Empty } from '../ui/placeholders.js';
import { ActAs } from './act-as.js';
import { useSession } from './session.js';

/** The API does not tell what is absent from what is hidden, so this names both. */
export function NothingVisible({ title, absent }: { title: string; absent: string }): ReactNode {
  const { viewer } = useSession();
  const held = viewer.roles.length > 0 ? `your roles are ${viewer.roles.join(', ')}` : 'you have no roles';
  return (
    <div className="card">
      <Empty title={title}>
        <p>
          A workflow shows only to the roles that it names, and {held}. {absent}
        </p>
        <ActAs />
      </Empty>
    </div>
  );
}
