import { describe, expect, it } from 'vitest';
import { openEvents } from '../../src/machine/access.js';
import { Driver } from '../support/machine.js';
import { INVOICE } from '../support/site.js';

const machine = (states, context) => new Driver(`workflow w ${states}`, context);

describe('1: one state at a time', () => {
  it('starts in the first top-level state and does not descend', () => {
    const m = machine('state a { state inner { initialize $ran = 1; } } state b {}');
    expect([m.state, m.variables]).toEqual(['a', {}]);
  });
});

describe('2: where events are available', () => {
  const states =
    'state a { event down goto b; event e $by = "outer"; final-event own; state b { event e for boss $by = "inner"; } }';

  it('inherits `event` but not `final-event`', () => {
    const m = machine(states);
    expect(m.send('own').outcome).toBe('APPLIED');
    m.send('down');
    expect(m.send('own')).toEqual({
      code: 'EVENT_NOT_AVAILABLE',
      message: '`own` is not available in `b`; available: `e`, `down`',
    });
  });

  it('lets the nearest declaration hide the others, whatever its roles', () => {
    const m = machine(states);
    m.send('down');
    expect(m.send('e', { roles: [] }).code).toBe('FORBIDDEN');
    m.send('e');
    expect(m.variables.by).toBe('inner');
  });

  it("does not let a parent's `final-event` hide an event further out", () => {
    const m = machine(
      'state a { event e $by = "a"; event down goto c; state b { final-event e $by = "b"; state c {} } }',
    );
    m.send('down');
    m.send('e');
    expect(m.variables.by).toBe('a');
  });
});

describe('3: lists', () => {
  it('keeps assignments and timers when a list halts', () => {
    const m = machine('state a { after 10ms goto a; event e $x = 1 halt "no" $x = 2; }');
    m.at(5);
    expect(m.send('e')).toEqual({ outcome: 'HALTED', message: 'no' });
    expect([m.variables, m.dues, m.trail]).toEqual([{ x: '1' }, [10], ['STARTED a', 'STAYED a']]);
  });
});

describe('4: goto', () => {
  it("runs the target's own initialize, again on re-entry, and not its ancestors'", () => {
    const m = machine(
      'state a { event e $to = "c" goto $to; } state b { initialize $b = 1; state c { initialize $by = $EVENT; event again goto c; } }',
    );
    m.send('e');
    expect(m.variables).toEqual({ to: 'c', by: 'e' });
    m.send('again');
    expect([m.variables.by, m.trail]).toEqual(['again', ['STARTED a', 'MOVED c', 'MOVED c']]);
  });
});

describe('5: timers', () => {
  const states = `state a { event in goto c; }
    state b { deadline 100ms $late = 1; after 1ms $parent = 1; event out goto a; event up goto b;
      state c { after 20ms $one = 1; after 30ms $two = 1; event again goto c; } }`;

  it('arms `after` anew at each goto, keeps a `deadline` inside its state, and inherits no `after`', () => {
    const m = machine(states);
    m.send('in');
    expect(m.dues).toEqual([20, 30, 100]);
    m.at(10);
    m.send('again');
    expect(m.dues).toEqual([30, 40, 100]);
    m.send('up');
    expect(m.dues).toEqual([11, 100]);
    m.send('out');
    expect(m.dues).toEqual([]);
    m.send('in');
    expect(m.dues).toEqual([30, 40, 110]);
  });

  it('fires each once for each arming', () => {
    const m = machine(states);
    m.send('in');
    m.at(500);
    m.send('again');
    expect([m.variables, m.dues]).toEqual([{ one: '1', two: '1', late: '1' }, [520, 530]]);
  });

  it('fires those that are due together in source order', () => {
    const m = machine(
      'state a { initialize goto c; } state b { deadline 5ms halt "1"; state c { after 5ms halt "2"; } deadline 5ms halt "3"; }',
    );
    m.at(5);
    expect(m.transitions.slice(2).map(({ entry }) => entry.message)).toEqual(['1', '2', '3']);
  });
});

describe('6: one trigger at a time', () => {
  const states =
    'state a { after 10ms goto late; event slow f() goto b; event old; } state b { event new goto c; } state c {} state late {}';

  it('judges a waiting event against the state that it finds, and drops a timer whose state was left', () => {
    const m = machine(states);
    m.send('slow');
    m.send('old');
    m.send('new');
    m.at(50);
    m.answer(null);
    expect(m.trail).toEqual(['STARTED a', 'ACTION_STARTED a', 'MOVED b', 'REFUSED b', 'MOVED c']);
  });

  it('lets a timer that is already due go before a new event', () => {
    const m = machine(states);
    m.now = 10;
    m.send('slow');
    expect(m.trail).toEqual(['STARTED a', 'MOVED late', 'REFUSED late']);
  });

  it('checks `expectedRevision` when the turn comes', () => {
    const m = machine(states);
    expect(m.send('old', { expectedRevision: 0 }).code).toBe('CONFLICT');
    m.send('slow');
    m.send('new', { expectedRevision: 2 });
    m.answer(null);
    expect(m.transitions.at(-1).settled).toMatchObject({ outcome: 'REFUSED', code: 'CONFLICT' });
  });

  it('refuses the 1,001st waiting event', () => {
    const m = machine(states);
    m.send('slow');
    for (let n = 0; n < 1000; n++) expect(m.send('new')).toBeUndefined();
    expect(m.send('new')).toEqual({ code: 'LIMIT_EXCEEDED', message: expect.stringContaining('1,000 waiting events') });
  });
});

describe('7: terminate', () => {
  it('completes in the current state, and refuses what still waits', () => {
    const m = machine('state a { after 1h; event e f() terminate; }');
    m.send('e');
    m.send('e');
    m.answer('');
    expect([m.snapshot.status, m.dues, m.trail.slice(2)]).toEqual(['COMPLETED', [], ['COMPLETED a', 'REFUSED a']]);
    expect(m.send('e').code).toBe('NOT_RUNNING');
  });
});

describe('8: comparisons', () => {
  it.each([
    ['1.0', '==', '1', false],
    ['', '==', '', true],
    ['a', '!=', 'A', true],
    ['1.0', '<=', '1', true],
    ['9', '<', '10', true],
    ['-0', '>=', '0', true],
    ['-2', '<', '-1.5', true],
    ['2', '>', '2', false],
    ['9007199254740993', '>', '9007199254740992', true],
    ['0.10000000000000000001', '>', '0.1', true],
  ])('finds "%s" %s "%s" to be %s', (a, operator, b, holds) => {
    const m = machine(`state s { event e if $X-a ${operator} $X-b halt; }`);
    expect(m.send('e', { context: { a, b } }).outcome).toBe(holds ? 'HALTED' : 'APPLIED');
  });

  it.each(['', '1,5', '1e3', ' 1', '0x10'])('halts an event on the operand "%s", and names it', (n) => {
    const m = machine('state s { event e if $X-n > 1 goto s; }');
    expect(m.send('e', { context: { n } })).toEqual({
      outcome: 'HALTED',
      message: `$X-n is "${n}", which is not a number`,
    });
  });

  it('opens an incident for it in any other list', () => {
    const m = machine('state s { event e goto t; }\nstate t { initialize if $unset > 1 goto s; }');
    expect(m.send('e').outcome).toBe('PENDING');
    expect(m.snapshot.incident).toMatchObject({ line: 2, message: expect.stringContaining('$unset') });
  });

  it('treats names that objects inherit as any other', () => {
    const m = machine('state s { event e $a = $constructor $b = $X-toString $__proto__ = "p" $c = $__proto__; }');
    m.send('e');
    expect(Object.entries(m.variables)).toEqual([
      ['a', ''],
      ['b', ''],
      ['__proto__', 'p'],
      ['c', 'p'],
    ]);
  });
});

describe('9: read-only variables', () => {
  it('gives each its value, for an event and for a timer', () => {
    const all =
      'f($CURRENT, $CURRENTDISPLAY, $PREVIOUS, $PREVIOUSDISPLAY, $EVENT, $EVENTDISPLAY, $ID, $WORKFLOW, $BO, $BOID, $ACTOR)';
    const m = machine(
      `state a "A" { event e "E" goto through; } state through { initialize goto c; } state c "C" { initialize ${all}; after 1ms ${all}; }`,
    );
    m.send('e', { actor: 'clerk-1' });
    expect(m.snapshot.call.args).toEqual(['c', 'C', 'a', 'A', 'e', 'E', 'w.Thing.a.1', 'w', 'Thing', 'a.1', 'clerk-1']);
    m.answer('');
    m.at(1);
    expect(m.snapshot.call.args).toEqual([
      'c',
      'C',
      'a',
      'A',
      '*timer*',
      '*timer*',
      'w.Thing.a.1',
      'w',
      'Thing',
      'a.1',
      '',
    ]);
  });
});

describe('10: context', () => {
  it("serves one trigger alone, unmerged, and timers get the start's", () => {
    const m = machine(
      'state a { initialize $start = $X-s; event e goto b; } state b { initialize $own = $X-e $merged = $X-s; after 1ms $timer = $X-s $kept = $X-e; }',
      { s: 'S' },
    );
    m.send('e', { context: { e: 'E' } });
    m.at(1);
    expect(m.variables).toEqual({ start: 'S', own: 'E', merged: '', timer: 'S', kept: '' });
  });
});

describe('11: calls', () => {
  it.each([
    ['x', 'x'],
    [1.5, '1.5'],
    [1e21, '1000000000000000000000'],
    [-1.5e-7, '-0.00000015'],
    [true, 'true'],
    [null, ''],
  ])('stores the result %s as "%s"', (result, text) => {
    const m = machine('state a { initialize $v = f(); }');
    m.answer(result);
    expect([m.variables, m.trail]).toEqual([{ v: text }, ['STARTED a', 'ACTION_STARTED a', 'STAYED a']]);
  });

  it('spreads a map, but over no read-only variable', () => {
    const m = machine('state a { initialize $$ = f() $id = $ID; }');
    m.answer({ n: 1, ID: 'forged', 'X-a': 'forged' });
    expect(m.variables).toEqual({ n: '1', id: 'w.Thing.a.1' });
  });

  it.each([
    ['$v =', { a: 1 }, 'returned a map'],
    ['$v =', [[1]], 'returned a list'],
    ['$$ =', 'text', '`$$` takes a map'],
    ['$$ =', { a: {} }, 'a map under `a`'],
    ['$v =', 'x'.repeat(140_000), 'limit of 128 KiB'],
  ])('fails `%s f()` on an unfit result (%#)', (into, result, message) => {
    const m = machine(`state a { initialize ${into} f(); }`);
    m.answer(result);
    expect([m.snapshot.incident.message, m.variables]).toEqual([expect.stringContaining(message), {}]);
  });

  it('takes `else goto` with the message in $ERROR', () => {
    const m = machine('state a { initialize f() else goto b $after = 1; } state b { initialize $why = $ERROR; }');
    m.fail('no funds');
    expect([m.state, m.variables]).toEqual(['b', { why: 'no funds' }]);
  });
});

describe('12: incidents', () => {
  it('parks at the failing consequence, refuses new events, and keeps queued ones and timers waiting', () => {
    const m = machine(
      'state a { after 5ms $timer = 1; event e $one = f()\n$two = g() $three = 3; event q $queued = 1; }',
    );
    m.send('e');
    m.send('q');
    m.answer('1');
    const { key } = m.snapshot.call;
    m.fail('down');
    m.at(100);
    expect([m.snapshot.incident, m.variables]).toEqual([{ message: '`g` failed: down', line: 2, at: 0 }, { one: '1' }]);
    expect(m.send('q').code).toBe('INCIDENT_OPEN');

    m.apply({ type: 'retry', actor: 'operator' });
    expect(m.snapshot.call).toMatchObject({ action: 'g', key });
    m.answer('2');
    expect(Object.keys(m.variables)).toEqual(['one', 'two', 'three', 'timer', 'queued']);
  });

  it('opens one for `goto $v` to no state', () => {
    expect(machine('state a { initialize $v = "b" goto $v; }').snapshot.incident.message).toBe(
      'cannot goto: $v is "b", which is no state',
    );
  });

  it('opens one when a trigger would enter more than 100 states', () => {
    const m = machine('state a { event e goto b; } state b { initialize if 1 < 2 goto b; }');
    m.send('e');
    expect(m.trail.filter((line) => line === 'MOVED b')).toHaveLength(100);
    expect(m.snapshot.incident.message).toContain('100 states');
  });

  it('opens one when the variables would pass 128 KiB, and keeps what they held', () => {
    const m = machine('state a { event e $a = $X-v $b = $X-v $c = $X-v; }');
    m.send('e', { context: { v: 'é'.repeat(30_000) } });
    expect([Object.keys(m.variables), m.snapshot.incident.message]).toEqual([
      ['a', 'b'],
      expect.stringContaining('128 KiB'),
    ]);
  });
});

describe('13: roles', () => {
  const m = () =>
    machine('for a b c state s for a b { event outer; event down goto t; state t for b c { event inner for a c; } }');

  it("hides the instance from those outside the workflow's list", () => {
    expect(m().send('outer', { roles: ['x'] }).code).toBe('NOT_FOUND');
  });

  it('asks for the list of the event and of each state around its declaration, not of the current state', () => {
    const driver = m();
    driver.send('down');
    const open = (...roles) =>
      openEvents(driver.definition, driver.snapshot, { roles }).map(({ handler }) => handler.name);
    expect([open('a'), open('c'), open('a', 'c')]).toEqual([['outer', 'down'], [], ['inner', 'outer', 'down']]);
    expect(driver.send('inner', { roles: ['a'] })).toEqual({
      code: 'FORBIDDEN',
      message: '`inner` in `t` needs the role `b` or `c`; available: `outer`, `down`',
    });
  });
});

describe('the trail', () => {
  it('carries the instance as it stood when the next transition was made', () => {
    const m = new Driver(INVOICE);
    m.send('submit', { context: { amount: '500' }, actor: 'clerk-1' });
    m.send('approve', { actor: 'manager-1' });
    m.answer('R');
    const seen = m.transitions.map(({ entry, summary }) => [
      entry.kind,
      summary.revision,
      summary.status,
      summary.pendingAction?.name,
      summary.variables.receipt,
    ]);
    expect(seen.slice(2)).toEqual([
      ['MOVED', 3, 'RUNNING', undefined, undefined],
      ['ACTION_STARTED', 4, 'RUNNING', 'pay', undefined],
      ['MOVED', 5, 'RUNNING', undefined, 'R'],
      ['COMPLETED', 6, 'COMPLETED', undefined, 'R'],
    ]);
  });

  it('has no STAYED for an initialize that called no action, but shows its assignments', () => {
    const { transitions } = machine('state a { initialize $x = 1 halt; }');
    expect(transitions).toMatchObject([
      { entry: { kind: 'STARTED', from: undefined }, summary: { variables: { x: '1' } } },
    ]);
  });
});
