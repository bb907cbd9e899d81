import { describe, expect, it } from 'vitest';
import { Driver } from '../support/machine.js';

const machine = (states, context) => new Driver(`workflow w {} ${states}`, context);

/** The value, or the message of the halt. Each operand comes from the context, so that `fse check` cannot know it. */
function result(expression, context = {}) {
  const m = machine(`state a { event e $v = ${expression}; }`);
  const { outcome, message } = m.send('e', { context });
  return outcome === 'HALTED' ? `halted: ${message}` : (m.variables.v ?? '');
}

it.each([
  ['0.1 + 0.2', '0.3'],
  ['1 + 2 * 3 - 4', '3'],
  ['(1 + 2) * 3', '9'],
  ['10 - 2 - 3', '5'],
  ['1.50 * 2', '3'],
  ['1 / 3', '0.33333333333333333333'],
  ['2 / 3', '0.66666666666666666667'],
  ['100 / 1.19 rounded 2', '84.03'],
  ['2.5 rounded 0', '3'],
  ['-2.5 rounded 0', '-3'],
  ['-0.001 rounded 2', '0.00'],
  ['3 rounded 2', '3.00'],
  ['9007199254740993 + 1', '9007199254740994'],
  ['1d + 28h', '2d4h'],
  ['5m - 10m', '-5m'],
  ['2w * 1.5', '21d'],
  ['3 * 20m', '1h'],
  ['"2030-01-31" + 1d', '2030-02-01'],
  ['"2028-03-01" - 1d', '2028-02-29'],
  ['"2030-01-31" + 9h30m', '2030-01-31T09:30:00.000Z'],
  ['"2030-01-31T09:30:00+01:00" - "2030-01-30"', '1d8h30m'],
  ['"2030-01-31" < "2030-01-31T00:00:01Z"', 'true'],
  ['90m > 1h', 'true'],
  ['$NOW', '1970-01-01T00:00:00.000Z'],
  ['$STARTER', 'starter'],
  ['["a", $BOID, 1 + 1]', '["a","a.1","2"]'],
  ['[]', ''],
  ['[].count', '0'],
  ['"one".count', '1'],
  ['(["a", "b"] with ["b", "c", "c"])', '["a","b","c"]'],
  ['["a", "b", "a"] without "a"', '["b"]'],
  ['"a" without "a"', ''],
  ['"b" in ["a", "b"]', 'true'],
  ['"b" not in "b"', 'false'],
  ['"" in ""', 'false'],
  ['1 == 1 or 1 == 2 and 1 == 2', 'true'],
  ['`{$BOID}: {1 + 1} "x" \\{y\\} \\` {`in{1}`}`', 'a.1: 2 "x" {y} ` in1'],
])('makes of %s: %s', (expression, value) => expect(result(expression)).toBe(value));

it('reads the right of `and` and `or` only where it is needed', () => {
  expect(result('$X-a != "" and $X-a > 1')).toBe('false');
  expect(result('$X-a == "" or $X-a > 1')).toBe('true');
});

describe('an operand that does not fit', () => {
  it.each([
    ['$X-a + 1', '12,50', '$X-a is "12,50", which is not a number'],
    ['$X-a + 1', '', '$X-a is "", which is not a number'],
    ['1 / $X-a', '0.0', 'it divides by zero'],
    ['$NOW + $X-a', '2030-01-01', 'which is not a duration'],
    ['$X-a < 1h', '5', 'is not a number'],
    ['1 rounded $X-a', '21', 'a whole number from 0 to 20'],
    ['$X-a * $X-a', '9'.repeat(60), 'over 100 digits'],
    ['$X-a + 1d', '9999-12-31', 'outside the years'],
    ['$X-a and 1 == 1', 'yes', 'which is not true or false'],
  ])('halts an event: %s with %j', (expression, a, message) => {
    expect(result(expression, { a })).toMatch(/^halted: /);
    expect(result(expression, { a })).toContain(message);
  });

  it('opens an incident anywhere else, which a corrected variable and a retry resolve', () => {
    const m = machine('state a { initialize $n = $X-n\n $m = $n * 2 terminate; }', { n: '12,50' });
    expect(m.snapshot.incident).toMatchObject({
      line: 2,
      message: '$n is "12,50", which is not a number or a duration',
    });
    expect(m.set({ n: '12.50' })).toEqual({ outcome: 'APPLIED' });
    expect(m.transitions.at(-1).entry).toMatchObject({ kind: 'STAYED', event: '*set*', actor: 'operator' });
    expect(m.snapshot.incident).toBeDefined();
    m.apply({ type: 'retry' });
    expect([m.snapshot.status, m.variables.m]).toEqual(['COMPLETED', '25']);
  });
});

it('counts the variable being assigned as zero while it is unset, and no other', () => {
  const m = machine('state a { event e $n = $n + 1 $t = $t + 1h; event f $o = $p + 1; event g $p = 1; }');
  m.send('e');
  m.send('e');
  expect([m.variables, m.send('f').outcome]).toEqual([{ n: '2', t: '2h' }, 'HALTED']);
});

it('keeps `$NOW` and `$STARTER` ordinary in a file that sets them', () => {
  const m = machine('state a { event e $v = `[{$NOW}{$STARTER}]`; event f $NOW = 1 $STARTER = 2; }');
  m.send('e');
  expect(m.variables.v).toBe('[]');
});

it('takes one branch of a chain, through calls, and goes on after it', () => {
  const m = machine(`state a { event e
    if $X-n < 1 { $v = "low" } else if $X-n < 5 { $v = f() if $v == "" { halt \`none for {$X-n}\` } } else { $v = "high" }
    $after = $after + 1; }`);
  const seen = [
    ['0', undefined],
    ['3', 'mid'],
    ['9', undefined],
    ['4', ''],
  ].map(([n, answer]) => {
    const settled = m.send('e', { context: { n } }) ?? m.answer(answer);
    return [m.variables.v ?? '', m.variables.after, settled.message];
  });
  expect(seen).toEqual([
    ['low', '1', undefined],
    ['mid', '2', undefined],
    ['high', '3', undefined],
    ['', '3', 'none for 4'],
  ]);
});

it('stores a list that an action returns', () => {
  const m = machine('state a { initialize $v = f() $$ = g(); }');
  m.answer(['a', 1, true]);
  m.answer({ none: [], some: ['x'] });
  expect([m.variables.v, m.variables.none ?? '', m.variables.some]).toEqual(['["a","1","true"]', '', '["x"]']);
});

it.each([
  ['DECLINED', 'declined'],
  ['FRAUD', 'fraud'],
  ['OTHER', 'outage'],
  [undefined, 'outage'],
])('leads a failure with the code %s to %s, with its message', (code, state) => {
  const m = machine(`state a { initialize f() else "DECLINED" goto declined else "FRAUD" goto fraud else goto outage; }
    state declined {} state fraud {} state outage {}`);
  m.fail('it went wrong', code);
  expect(m.transitions.at(-1).entry).toMatchObject({ kind: 'MOVED', to: state, message: 'it went wrong' });
});

it('opens an incident for a code that no `else` names', () => {
  const m = machine('state a { initialize f() else "DECLINED" goto b; } state b {}');
  m.fail('down', 'OTHER');
  expect(m.snapshot.incident.message).toBe('`f` failed: down');
});

describe('limits', () => {
  it('stops a text that doubles', () => {
    const m = machine('state a { initialize $v = `{$v}{$v}x` goto b; } state b { initialize if 1 == 1 goto a; }');
    expect(m.snapshot.incident.message).toContain('limit of 128 KiB');
  });

  it('ends the slowest step that a file can write within a second', () => {
    const list = JSON.stringify(Array.from({ length: 9000 }, (_, n) => `${n}`));
    const work = '$n = ($l with $l without "x").count '.repeat(200);
    const started = process.cpuUsage();
    const m = machine(`state a { initialize $l = $X-l goto b; } state b { initialize ${work} if 1 == 1 goto b; }`, {
      l: list,
    });
    expect(m.snapshot.incident.message).toContain('4 million characters');
    // In CPU time, which other tests that run beside it do not add to.
    expect(process.cpuUsage(started).user / 1000).toBeLessThan(1000);
  });
});
