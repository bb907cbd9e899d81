import type { ReactNode } from 'react';
import type { InstanceStatus, StandingFragment, TransitionKind } from '../generated/graphql.js';

export type Tone = 'plain' | 'info' | 'good' | 'warn' | 'bad';

interface Look {
  text: string;
  tone: Tone;
}

export const STATUSES: Record<InstanceStatus, Look> = {
  NOT_STARTED: { text: 'Not started', tone: 'plain' },
  RUNNING: { text: 'Running', tone: 'info' },
  COMPLETED: { text: 'Completed', tone: 'good' },
  TERMINATED: { text: 'Terminated', tone: 'warn' },
};

export const KINDS: Record<TransitionKind, Look> = {
  STARTED: { text: 'Started', tone: 'info' },
  MOVED: { text: 'Moved', tone: 'info' },
  STAYED: { text: 'Stayed', tone: 'plain' },
  REFUSED: { text: 'Refused', tone: 'warn' },
  ACTION_STARTED: { text: 'Action', tone: 'plain' },
  INCIDENT_OPENED: { text: 'Incident', tone: 'bad' },
  INCIDENT_RESOLVED: { text: 'Resolved', tone: 'good' },
  MIGRATED: { text: 'Migrated', tone: 'plain' },
  RESET: { text: 'Reset', tone: 'warn' },
  COMPLETED: { text: 'Completed', tone: 'good' },
  TERMINATED: { text: 'Terminated', tone: 'warn' },
};

export function Badge({ text, tone }: Look): ReactNode {
  return <span className={`badge ${tone}`}>{text}</span>;
}

export function StatusBadge({ instance }: { instance: Pick<StandingFragment, 'status' | 'incident'> }): ReactNode {
  return instance.incident ? <Badge text="Incident" tone="bad" /> : <Badge {...STATUSES[instance.status]} />;
}
