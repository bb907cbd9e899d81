import { describe, expect, it } from 'vitest';
import { openEvents } from '../../src/machine/access.js';
import { Driver } from '../support/machine.js';

const machine = (states, context) => new Driver(`workflow w ${states}`, context);
const events = (m) =>
  openEvents(m.definition, m.transitions.at(-1).summary, { roles: 'all' }).map(({ handler }) => handler.name);

describe('`when` on an event', () => {
  const source = `state outer { initialize goto inner; event e goto z;
    state inner { event e when $n > 3 $hit = "inner"; event set $n = $X-n; } } state z {}`;

  it('offers it only while it holds, and hides the outer event all the same', () => {
    const m = machine(source);
    expect([events(m), m.send('e').code]).toEqual([['set'], 'EVENT_NOT_AVAILABLE']);
    m.send('set', { context: { n: '4' } });
    expect([events(m), m.send('e').outcome, m.variables.hit]).toEqual([['e', 'set'], 'APPLIED', 'inner']);
  });

  it('is false where the comparison cannot be made, and only that comparison', () => {
    const m = machine('state a { event e when $n > 3 or $n == "many"; event set $n = $X-n; }');
    const open = ['few', 'many'].map((n) => m.send('set', { context: { n } }) && events(m).includes('e'));
    expect(open).toEqual([false, true]);
  });

  it('judges a waiting event by what it finds', () => {
    const m = machine('state a { event claim when $by == "" f() $by = $ACTOR; }');
    m.send('claim', { actor: 'first' });
    m.send('claim', { actor: 'second' });
    m.answer('');
    expect([m.variables.by, m.trail.at(-1)]).toEqual(['first', 'REFUSED a']);
  });
});

describe('a join', () => {
  it('is taken within the trigger that makes it hold, from below too', () => {
    const m = machine(`state both { initialize goto inner; when $a != "" and $b != "" goto z;
      state inner { event a $a = 1; event b $b = 1; } } state z { initialize $by = $ACTOR; }`);
    m.send('b');
    expect(m.state).toBe('inner');
    expect(m.send('a', { actor: 'last' }).outcome).toBe('APPLIED');
    expect([m.trail.slice(-2), m.variables.by]).toEqual([['STAYED inner', 'MOVED z'], 'last']);
  });

  it('goes by the nearest state, then by source order', () => {
    const m = machine(`state outer { initialize goto inner; when $v != "" goto x;
      state inner { event e $v = 1; when $v == 2 goto x; when $v == 1 goto y; when $v != "" goto x; } } state x {} state y {}`);
    m.send('e');
    expect(m.state).toBe('y');
  });

  it('is not tested after a halt', () => {
    const m = machine('state a { event e $v = 1 halt; event f; when $v == 1 goto z; } state z {}');
    expect([m.send('e').outcome, m.state, m.send('f').outcome, m.state]).toEqual(['HALTED', 'a', 'APPLIED', 'z']);
  });

  it('is tested on entering, after a move, after variables were set and after a migration', () => {
    const source = 'state a { event e $v = 1 goto b; } state b { when $v == 1 goto z; } state z {}';
    const [sent, moved, set, migrated] = [machine(source), machine(source), machine(source), machine(source)];
    sent.send('e');
    moved.set({ v: '1' });
    moved.apply({ type: 'move', state: 'b' });
    set.apply({ type: 'move', state: 'b' });
    set.set({ v: '1' });
    migrated.migrate('workflow w state a { when 1 == 1 goto z; } state z {}');
    expect([sent, moved, set, migrated].map(({ state }) => state)).toEqual(['z', 'z', 'z', 'z']);
  });

  it('opens an incident where joins lead round for ever', () => {
    const m = machine('state a { event e $v = 1; when $v == 1 goto b; } state b { when $v == 1 goto a; }');
    m.send('e');
    expect(m.snapshot.incident.message).toContain('limit of 100 states');
  });
});

it.each([
  [{}, 'at least one'],
  [{ ACTOR: 'x' }, 'read-only'],
  [{ $v: 'x' }, 'with no `$`'],
  [{ v: 'x'.repeat(140_000) }, '128 KiB'],
])('refuses to set unfit variables (%#)', (variables, message) => {
  expect(machine('state a {}').set(variables).message).toContain(message);
});
