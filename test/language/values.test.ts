import fc from 'fast-check';
import { expect, it } from 'vitest';
import { OPERATIONS as op } from '../../src/language/values/operators.js';

const holdsFor = (...args) => fc.assert(fc.property(...args), { seed: 13, numRuns: 1000 });

const SCALE = 10n ** 6n;
/** Millionths as a decimal, written by other means than the product's. */
const decimal = (units) => {
  const digits = String(units < 0n ? -units : units).padStart(7, '0');
  return `${units < 0n ? '-' : ''}${digits.slice(0, -6)}.${digits.slice(-6)}`.replace(/\.?0*$/, '');
};
const units = fc.oneof(fc.bigInt(-(10n ** 30n), 10n ** 30n), fc.bigInt(-3n * SCALE, 3n * SCALE));
const moment = fc.integer({ min: Date.UTC(1000, 0), max: Date.UTC(8000, 0) });
const span = fc.integer({ min: -1e13, max: 1e13 });
const iso = (ms) => new Date(ms).toISOString();

it('adds, subtracts, multiplies and orders exactly', () => {
  holdsFor(units, units, (a, b) => {
    expect(op['+'](decimal(a), decimal(b))).toBe(decimal(a + b));
    expect(op['-'](decimal(a), decimal(b))).toBe(decimal(a - b));
    expect(op['*'](decimal(a), String(b))).toBe(decimal(a * b));
    expect(op['<'](decimal(a), decimal(b))).toBe(String(a < b));
  });
});

it('undoes a product by a division, and comes within half the last place otherwise', () => {
  holdsFor(units, units.filter(Boolean), (a, b) => {
    const [x, y] = [decimal(a), decimal(b)];
    expect(op['/'](op['*'](x, y), y)).toBe(x);
    const miss = op['-'](op['*'](op['/'](x, y), y), x).replace('-', '');
    expect(op['<='](miss, op['*'](y.replace('-', ''), `0.${'0'.repeat(20)}5`))).toBe('true');
  });
});

it('rounds halves away from zero', () => {
  holdsFor(units, (a) => {
    const cents = (a + (a < 0n ? -5000n : 5000n)) / 10_000n;
    const rounded = op.rounded(decimal(a), '2');
    expect(rounded).toMatch(/^-?\d+\.\d\d$/);
    expect(op['+'](rounded, '0')).toBe(decimal(cents * 10_000n));
  });
});

it('moves a time by the duration that lies between two', () => {
  holdsFor(moment, span, (from, by) => {
    const duration = op['-'](iso(from + by), iso(from));
    expect(duration).toMatch(/^-?(\d+d)?(\d+h)?(\d+m)?(\d+s)?(\d+ms)?$/);
    expect([op['+'](iso(from), duration), op['-'](iso(from + by), duration)]).toEqual([iso(from + by), iso(from)]);
    expect(op['<'](iso(from), iso(from + by))).toBe(String(by > 0));
  });
});

it('reads any offset, and keeps a date a date over whole days', () => {
  holdsFor(moment, fc.integer({ min: 0, max: 1439 }), fc.integer({ min: 1, max: 30_000 }), (time, minutes, days) => {
    const local = iso(time - minutes * 60_000).replace('Z', `-${iso(minutes * 60_000).slice(11, 16)}`);
    expect(op['-'](local, iso(time))).toBe('0s');
    expect(op['+'](iso(time).slice(0, 10), `${days}d`)).toBe(iso(time + days * 86_400_000).slice(0, 10));
  });
});

it('gives the same in a zone that changes its clocks', () => {
  const zone = process.env.TZ;
  process.env.TZ = 'Australia/Lord_Howe';
  try {
    expect(new Date(0).getTimezoneOffset()).not.toBe(0);
    expect([op['+']('2030-04-06', '2d'), op['-']('2030-10-07', '2030-10-05')]).toEqual(['2030-04-08', '2d']);
  } finally {
    if (zone === undefined) delete process.env.TZ;
    else process.env.TZ = zone;
  }
});
