import { type ReactNode, useState } from 'react';
import { graphql } from '../generated/index.js';
import { useSession } from '../session/session.js';
import { ConfirmDialog } from '../ui/confirm-dialog.js';
import { choicesOf, SelectField } from '../ui/fields.js';
import type { OperationProps } from './operation-dialogs.js';

const Migrate = graphql(`
  mutation Migrate($id: ID!, $version: String, $stateMap: StringMap) {
    migrate(id: $id, version: $version, stateMap: $stateMap) {
      revision
    }
  }
`);

export function MigrateDialog({ instance, onChange, onClose }: OperationProps): ReactNode {
  const { gateway } = useSession();
  const { id, type, state, businessObject } = instance;
  const [targetId, setTargetId] = useState<string>();
  const [mapped, setMapped] = useState<string>();
  const { versions } = type;
  const target = versions.find((each) => each.id === targetId) ?? versions[0];
  const counterpart = mapped ?? target?.states.find(({ name }) => name === state?.name)?.name;

  const migrate = (): Promise<void> => {
    const stateMap = state && counterpart ? { [state.name]: counterpart } : {};
    return gateway.request(Migrate, { id, version: target?.version ?? '', stateMap }).then(onChange);
  };
  return (
    <ConfirmDialog title={`Migrate ${businessObject.key}?`} verb="Migrate" onConfirm={migrate} onClose={onClose}>
      <p>It goes on under another definition, with its variables and its trail.</p>
      <SelectField
        label="Version"
        required
        value={target?.id}
        choices={versions.map((each) => ({
          value: each.id,
          text: `${each.version ?? 'No version'}${each.id === type.id ? ' (runs on it now)' : each.version === type.version ? ' (edited since)' : ''}`,
        }))}
        onChange={(chosen) => {
          setTargetId(chosen);
          setMapped(undefined);
        }}
      />
      <SelectField
        label={`${state?.display} becomes`}
        none="Choose a state"
        required
        value={counterpart}
        choices={choicesOf(target?.states ?? [])}
        onChange={setMapped}
      />
    </ConfirmDialog>
  );
}
