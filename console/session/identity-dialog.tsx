import { type ReactNode, useState } from 'react';
import { ConfirmDialog } from '../ui/confirm-dialog.js';
import { TextField } from '../ui/fields.js';
import { useSession } from './session.js';

export function IdentityDialog({ onClose }: { onClose(): void }): ReactNode {
  const { viewer, identify } = useSession();
  const [actor, setActor] = useState(viewer.actor ?? '');
  const [roles, setRoles] = useState(viewer.roles.join(', '));
  const apply = async (): Promise<void> => {
    const listed = roles.split(',').map((role) => role.trim());
    identify({ kind: 'claimed', actor: actor.trim(), roles: listed.filter(Boolean) });
  };
  return (
    <ConfirmDialog title="Choose an identity" verb="Apply" onConfirm={apply} onClose={onClose}>
      <p>This gateway trusts what its callers say of themselves. The choice holds for this tab.</p>
      <TextField label="Actor" value={actor} onChange={setActor} maxLength={200} />
      <TextField label="Roles, with commas" value={roles} onChange={setRoles} maxLength={2000} />
    </ConfirmDialog>
  );
}
