const STAMP_LENGTH = 9;

/**
 * A generation starts with a time stamp, so that a later one sorts after an earlier one as plain text.
 * The stamp always passes that of `previous`, whatever the clocks say.
 */
export function nextGeneration(now: number, unique: string, previous?: string): string {
  const floor = previous === undefined ? 0 : Number.parseInt(previous.slice(0, STAMP_LENGTH), 36) + 1;
  return `${Math.max(now, floor).toString(36).padStart(STAMP_LENGTH, '0')}-${unique}`;
}
