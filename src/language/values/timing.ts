import type { TimerKind } from '../definition.js';
import { readDuration } from './duration.js';
import { formatTime, readMoment } from './time.js';

const SHORTEST_BEAT_MS = 1000;
const MOMENTS = 'a duration, a date or a time';

/** What each kind of timer takes. */
export const TIMES: Record<TimerKind, string> = {
  after: MOMENTS,
  deadline: MOMENTS,
  every: 'a duration of at least 1s',
};

/** When a timer that started at `start` is due. Undefined where its value does not fit it. */
export function dueOf(kind: TimerKind, value: string, start: number): number | undefined {
  const duration = readDuration(value);
  if (duration === undefined) return kind === 'every' ? undefined : readMoment(value);
  if (kind === 'every' && duration < SHORTEST_BEAT_MS) return undefined;
  return formatTime(start + duration) === undefined ? undefined : start + duration;
}
