import { type ReactNode, useState } from 'react';
import type { InstanceDetailsFragment } from '../generated/graphql.js';
import { graphql } from '../generated/index.js';
import { useSession } from '../session/session.js';
import { ConfirmDialog } from '../ui/confirm-dialog.js';
import { choicesOf, SelectField, TextField } from '../ui/fields.js';

const Retry = graphql(`
  mutation Retry($id: ID!) {
    retry(id: $id) {
      revision
    }
  }
`);

const Move = graphql(`
  mutation Move($id: ID!, $state: String!, $reason: String) {
    move(id: $id, state: $state, reason: $reason) {
      revision
    }
  }
`);

const Terminate = graphql(`
  mutation Terminate($id: ID!, $reason: String) {
    terminate(id: $id, reason: $reason) {
      revision
    }
  }
`);

const Erase = graphql(`
  mutation Erase($id: ID!) {
    erase(id: $id)
  }
`);

export interface OperationProps {
  instance: InstanceDetailsFragment;
  onChange(): void;
  onClose(): void;
}

export function RetryDialog({ instance: { id, businessObject, type }, onChange, onClose }: OperationProps): ReactNode {
  const edited = type.versions.some((each) => each.version === type.version && each.id !== type.id);
  const { gateway } = useSession();
  const retry = (): Promise<void> => gateway.request(Retry, { id }).then(onChange);
  return (
    <ConfirmDialog title={`Retry ${businessObject.key}?`} verb="Retry" onConfirm={retry} onClose={onClose}>
      <p>The failing line runs again, and the instance goes on from there.</p>
      {edited && <p>Its file has changed since it started. Only Migrate brings it that change.</p>}
    </ConfirmDialog>
  );
}

export function MoveDialog({ instance: { id, businessObject, type }, onChange, onClose }: OperationProps): ReactNode {
  const { gateway } = useSession();
  const [state = '', setState] = useState<string>();
  const [reason, setReason] = useState('');
  const move = (): Promise<void> => gateway.request(Move, { id, state, reason: reason || undefined }).then(onChange);
  return (
    <ConfirmDialog title={`Move ${businessObject.key}?`} verb="Move" onConfirm={move} onClose={onClose}>
      <p>
        It enters the state as by a goto, which runs that state's actions. Any incident or pending action is given up.
      </p>
      <SelectField
        label="State"
        none="Choose a state"
        required
        value={state}
        choices={choicesOf(type.states)}
        onChange={setState}
      />
      <TextField label="Reason, for the trail" value={reason} onChange={setReason} />
    </ConfirmDialog>
  );
}

export function TerminateDialog({ instance: { id, businessObject }, onChange, onClose }: OperationProps): ReactNode {
  const { gateway } = useSession();
  const [reason, setReason] = useState('');
  const terminate = (): Promise<void> => gateway.request(Terminate, { id, reason: reason || undefined }).then(onChange);
  return (
    <ConfirmDialog
      title={`Terminate ${businessObject.key}?`}
      verb="Terminate"
      danger
      onConfirm={terminate}
      onClose={onClose}
    >
      <p>It ends at once, in the state that it is in. This cannot be undone.</p>
      <TextField label="Reason, for the trail" value={reason} onChange={setReason} />
    </ConfirmDialog>
  );
}

export function EraseDialog({ instance: { id, businessObject }, onChange, onClose }: OperationProps): ReactNode {
  const { gateway } = useSession();
  const erase = (): Promise<void> => gateway.request(Erase, { id }).then(onChange);
  return (
    <ConfirmDialog title={`Erase ${businessObject.key}?`} verb="Erase" danger onConfirm={erase} onClose={onClose}>
      <p>
        Its variables, its trail and its histories in Temporal are removed, and it can then be started as if it had
        never run. This cannot be undone.
      </p>
    </ConfirmDialog>
  );
}
