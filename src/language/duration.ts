const DAY = 86_400_000;
const UNITS: Record<string, number> = {
  ns: 1e-6,
  us: 1e-3,
  µs: 1e-3,
  μs: 1e-3,
  ms: 1,
  s: 1000,
  m: 60_000,
  h: 3_600_000,
  d: DAY,
  w: 7 * DAY,
};
const PART = /(\d+(?:\.\d*)?|\.\d+)(ns|us|µs|μs|ms|s|m|h|d|w)/gy;
const LONGEST = 36_525 * DAY;

export const DURATION_FORM = 'write a positive amount of at most 100 years with a unit, as in 300ms, 1h30m, 2d or 1w';

/** Whole milliseconds, at least one, or undefined where the text is no duration that Temporal can wait for. */
export function parseDuration(text: string): number | undefined {
  let total = 0;
  let length = 0;
  for (const [part, amount, unit] of text.matchAll(PART)) {
    total += Number(amount) * (UNITS[unit ?? ''] ?? 0);
    length += part.length;
  }
  return length === text.length && total > 0 && total <= LONGEST ? Math.max(1, Math.round(total)) : undefined;
}
