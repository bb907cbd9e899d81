import { type ReactNode, useState } from 'react';
import { useSession } from '../session/session.js';
import { MigrateDialog } from './migrate-dialog.js';
import { MoveDialog, type OperationProps, RetryDialog, TerminateDialog } from './operation-dialogs.js';

const DIALOGS = { Retry: RetryDialog, Move: MoveDialog, Migrate: MigrateDialog, Terminate: TerminateDialog };
type Name = keyof typeof DIALOGS;

/** What an operator can do to a running instance. Each asks first. */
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
          {button('Move')}
          {button('Migrate')}
          {button('Terminate', 'risky')}
        </div>
      )}
      {Dialog && <Dialog instance={instance} onChange={onChange} onClose={() => setAsking(undefined)} />}
    </>
  );
}
