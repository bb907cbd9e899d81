import type { ReactNode } from 'react';
import type { InstanceFragment } from '../generated/graphql.js';
import { STATUSES } from '../ui/badges.js';
import { Diagram } from './diagram.js';

export function InstanceDiagram({ instance }: { instance: InstanceFragment }): ReactNode {
  const current = instance.incident ? 'bad' : STATUSES[instance.status].tone;
  return (
    <Diagram definition={instance.type} markingOf={(name) => (name === instance.state?.name ? { current } : {})} />
  );
}
