import { type ReactNode, useState } from 'react';
import { useSession } from '../session/session.js';
import { MigrateDialog } from './migrate-dialog.js';
import { EraseDialog, MoveDialog, type OperationProps, RetryDialog, TerminateDialog } from './operation-dialogs.js';
import { VariablesDialog } from './variables-dialog.js';

const DIALOGS = {
  Retry: RetryDialog,
  'Edit variables': VariablesDialog,
  Move: MoveDialog,
  Migrate: MigrateDialog,
  Terminate: TerminateDialog,
  Erase: EraseDialog,
};
type Name = keyof typeof DIALOGS;

/** What an operator can do to an instance. Each asks first. */
export function Operations({ instance, onChange }: Omit<OperationProps, 'onClose'>): ReactNode {
  const { viewer } = useSession();
  const [asking, setAsking] = useState<Name>();
  const Dialog = asking && DIALOGS[asking];
  const button = (name: Name, look = ''): ReactNode => (
    <button type="button" className={`button ${look}`} aria-haspopup="dialog" onClick={() => setAsking(name)}>
      {name}…
    </button>
  );
  return (
    <>
      {viewer.mayOperate && instance.status === 'RUNNING' && (
        <div className="row">
          {instance.incident && button('Retry', 'primary')}
          {button('Edit variables')}
          {button('Move')}
          {button('Migrate')}
          {button('Terminate', 'risky')}
        </div>
      )}
      {viewer.mayOperate && (instance.status === 'COMPLETED' || instance.status === 'TERMINATED') && (
        <div className="row">{button('Erase', 'risky')}</div>
      )}
      {Dialog && <Dialog instance={instance} onChange={onChange} onClose={() => setAsking(undefined)} />}
    </>
  );
}
