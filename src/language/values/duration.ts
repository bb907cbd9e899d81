export const DAY = 86_400_000;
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

/** Further apart than any two dates. */
const LONGEST_VALUE = 4_000_000 * DAY;

function totalOf(text: string): number | undefined {
  // No duration is that long, and the pattern would take its time over a long row of digits.
  if (text === '' || text.length > 200) return undefined;
  let total = 0;
  let length = 0;
  for (const [part, amount, unit] of text.matchAll(PART)) {
    total += Number(amount) * (UNITS[unit ?? ''] ?? 0);
    length += part.length;
  }
  return length === text.length ? total : undefined;
}

/** Whole milliseconds, at least one, or undefined where the text is no duration that Temporal can wait for. */
export function parseDuration(text: string): number | undefined {
  const total = totalOf(text) ?? 0;
  return total > 0 && total <= LONGEST ? Math.max(1, Math.round(total)) : undefined;
}

/** A duration as a value, which may also be zero or negative. */
export function readDuration(text: string): number | undefined {
  const negative = text.startsWith('-');
  const total = totalOf(negative ? text.slice(1) : text);
  if (total === undefined || total > LONGEST_VALUE) return undefined;
  const size = total > 0 ? Math.max(1, Math.round(total)) : 0;
  return negative ? 0 - size : size;
}

/** As in `2d4h`, `-5m` and `0s`. Undefined where it is too long to be read again. */
export function formatDuration(milliseconds: number): string | undefined {
  let left = Math.abs(milliseconds);
  if (left > LONGEST_VALUE) return undefined;
  const parts = ['d', 'h', 'm', 's', 'ms'].map((unit) => {
    const size = UNITS[unit] ?? 1;
    const amount = Math.floor(left / size);
    left -= amount * size;
    return amount > 0 ? `${amount}${unit}` : '';
  });
  return (milliseconds < 0 ? '-' : '') + (parts.join('') || '0s');
}
