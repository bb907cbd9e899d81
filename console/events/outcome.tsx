import type { ReactNode } from 'react';
import type { InstanceFragment } from '../generated/graphql.js';
import { ActAs } from '../session/act-as.js';
import { useSession } from '../session/session.js';
import { ApiText, Notice } from '../ui/notice.js';
import type { Answer } from './use-sender.js';

interface Props {
  answer: Answer;
  instance: InstanceFragment;
  /** The roles that may send the event now. */
  senders: string[];
  onSwitch(): void;
}

export function Outcome({
  answer: { outcome, message, event, sentIn },
  instance,
  senders,
  onSwitch,
}: Props): ReactNode {
  const { viewer } = useSession();
  if (outcome === 'HALTED') {
    if (sentIn !== instance.state?.name) return null;
    // With no field to correct, or with this actor on record, the halt may well be about who is asking.
    const personal = event.contextKeys.length === 0 || Object.values(instance.variables).includes(viewer.actor ?? '');
    return (
      <Notice tone="warn" title={`${event.display} was halted`}>
        <p>{message ? <ApiText text={message} /> : 'The workflow gave no reason.'}</p>
        {personal && <ActAs roles={senders} primary onSwitch={onSwitch} />}
      </Notice>
    );
  }
  if (outcome === 'APPLIED') return <Notice tone="good" title={`${event.display} was applied`} />;
  return (
    <Notice tone="info" title={`${event.display} was ${outcome === 'QUEUED' ? 'queued' : 'taken'}`}>
      The trail shows what comes of it.
    </Notice>
  );
}
