import { expect, it } from 'vitest';
import { Driver } from '../support/machine.js';

function stored(declaration, given) {
  const m = new Driver(`workflow w state a { event e input $v ${declaration}; }`);
  const { outcome, inputs } = m.send('e', { context: given === undefined ? {} : { v: given } });
  return outcome ? (m.variables.v ?? '') : `refused: ${inputs.v}`;
}

it.each([
  ['text', ' a ', ' a '],
  ['text option "max=2;"', '😀😀', '😀😀'],
  ['number', ' 12.50 ', '12.50'],
  ['number option "min=-1; max=5; decimals=1;"', '5.0', '5.0'],
  ['boolean', 'TRUE', 'true'],
  ['date', '2028-02-29', '2028-02-29'],
  ['time', '2030-01-31T09:30:00+01:00', '2030-01-31T08:30:00.000Z'],
  ['duration', '90m', '1h30m'],
  ['list', '[ "a", "b" ]', '["a","b"]'],
  ['list', 'a', '["a"]'],
  ['["a", "é"]', ' e\u0301', 'é'],
  ['number optional', undefined, ''],
])('stores a %s given as %j', (declaration, given, text) => expect(stored(declaration, given)).toBe(text));

it.each([
  ['text', undefined, 'is required'],
  ['text', '', 'is required'],
  ['number', '  ', 'is required'],
  ['list', '[]', 'is required'],
  ['text option "min=3;"', 'ab', 'at least 3 characters'],
  ['number', '12,50', 'as in 1250.50, not "12,50"'],
  ['number', '1e3', 'a number with a point'],
  ['number', '1'.repeat(101), 'at most 100 digits'],
  ['number option "decimals=0;"', '1.5', 'a whole number'],
  ['number option "min=0.01;"', '0', 'at least 0.01'],
  ['boolean', 'yes', 'true or false'],
  ['date', '01/02/2030', 'as in 2030-01-31'],
  ['date', '2030-02-29', 'as in 2030-01-31'],
  ['date option "max=2030-01-01;"', '2030-01-02', 'at most 2030-01-01'],
  ['time', '2030-01-31T09:30:00', 'an offset'],
  ['time option "min=2030-01-31T09:00:00Z;"', '2030-01-31T09:30:00+01:00', 'at least'],
  ['duration', '2 days', 'a duration'],
  ['duration option "max=1w;"', '8d', 'at most 7d'],
  ['list', '["a"', 'a list of strings'],
  ['list option "max=1;"', '["a","b"]', 'at most 1 item'],
  ['["a", "b"]', 'A', 'one of "a", "b"'],
])('refuses a %s given as %j', (declaration, given, message) => {
  expect(stored(declaration, given)).toMatch(/^refused: `v` /);
  expect(stored(declaration, given)).toContain(message);
});

const FORM = `workflow w state a { event e input $a number input $b date input $c text optional input $X-d boolean optional
  $seen = \`{$X-d} {$X-other}\`; }`;
const GOOD = { a: '1', b: '2030-01-01' };

it('refuses an event whole, and names every bad key', () => {
  const m = new Driver(FORM);
  const refusal = m.send('e', { context: { a: '1', b: 'soon', d: 'perhaps' } });
  expect([refusal.code, Object.keys(refusal.inputs), m.variables, m.trail]).toEqual([
    'BAD_USER_INPUT',
    ['b', 'd'],
    {},
    ['STARTED a'],
  ]);
});

it('records REFUSED for a stored event', () => {
  const m = new Driver(FORM);
  m.apply({ type: 'event', durable: true, request: { event: 'e', context: {}, caller: { roles: 'all' } } });
  expect(m.transitions.at(-1).entry).toMatchObject({ kind: 'REFUSED', message: '`a` is required; `b` is required' });
});

it('only checks an `$X-` input, and lets undeclared keys pass', () => {
  const m = new Driver(FORM);
  m.send('e', { context: { ...GOOD, d: ' True', other: 'x' } });
  expect(m.variables).toEqual({ ...GOOD, seen: 'true x' });
});

it('leaves an absent optional input alone, and clears an empty one', () => {
  const m = new Driver(FORM);
  const after = (more) => m.send('e', { context: { ...GOOD, ...more } }) && (m.variables.c ?? '');
  expect([after({ c: 'x' }), after({}), after({ c: '' })]).toEqual(['x', 'x', '']);
});

it('checks the start, and stores its inputs before the first `initialize`', () => {
  const source = 'workflow w { input $n number; } state a { initialize $m = $n + 1; }';
  expect(new Driver(source, { n: '1' }).variables).toEqual({ n: '1', m: '2' });
  expect(new Driver(source, { n: 'x' }).started).toMatchObject({
    code: 'BAD_USER_INPUT',
    inputs: { n: expect.any(String) },
  });
});

it('takes keys that objects have by birth as any other', () => {
  const m = new Driver('workflow w state a { event e input $constructor number input $__proto__ number; }');
  expect(Object.keys(m.send('e').inputs)).toEqual(['constructor', '__proto__']);
  m.send('e', { context: JSON.parse('{"constructor":"1","__proto__":"2"}') });
  expect(JSON.stringify(m.variables)).toBe('{"constructor":"1","__proto__":"2"}');
});
