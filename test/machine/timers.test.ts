import { describe, expect, it } from 'vitest';
import { Driver } from '../support/machine.js';

const [SECOND, HOUR, DAY] = [1000, 3_600_000, 86_400_000];
const machine = (states, context) => new Driver(`workflow w ${states}`, context);

describe('a timer with an expression', () => {
  const following = (kind = 'deadline') =>
    machine(`state a { ${kind} $due $fired = $fired + 1; event set $due = $X-due; event again goto a; }`);
  const set = (m, due) => m.send('set', { context: { due } });

  it('is not armed while its variable is unset, and follows it', () => {
    const m = following();
    expect(m.dues).toEqual([]);
    m.at(HOUR);
    expect(['2h', '1970-01-03', '1970-01-01T06:00:00+01:00', ''].map((due) => set(m, due) && m.dues)).toEqual([
      [2 * HOUR],
      [2 * DAY],
      [5 * HOUR],
      [],
    ]);
  });

  it('fires at once for a moment in the past, and then only for one in the future', () => {
    const m = following();
    m.at(2 * DAY);
    set(m, '1970-01-02');
    expect([m.variables.fired, m.dues]).toEqual(['1', []]);
    set(m, '1970-01-02');
    set(m, '1970-01-01');
    expect([m.variables.fired, m.dues]).toEqual(['1', []]);
    set(m, '1970-01-05');
    m.at(4 * DAY);
    expect([m.variables.fired, m.dues]).toEqual(['2', []]);
  });

  it('starts anew at each goto as an `after`, but not as a `deadline`', () => {
    const dues = ['after', 'deadline'].map(following).map((m) => {
      set(m, '2h');
      m.at(HOUR);
      m.send('again');
      return m.dues;
    });
    expect(dues).toEqual([[3 * HOUR], [2 * HOUR]]);
  });

  it('follows what a halted list or an operator has set', () => {
    const m = machine('state a { deadline $due goto a; event e $due = 1h halt; }');
    m.send('e');
    expect(m.dues).toEqual([HOUR]);
    m.set({ due: '2h' });
    expect(m.dues).toEqual([2 * HOUR]);
  });

  it('does not run away from `$NOW`', () => {
    const m = machine('state a { deadline $NOW + 1h goto a; event e; }');
    m.at(SECOND);
    m.send('e');
    expect(m.dues).toEqual([HOUR]);
  });

  it('opens an incident for a value that is no time, and is armed by the retry', () => {
    const m = following();
    expect(set(m, 'tomorrow')).toMatchObject({ outcome: 'PENDING', message: expect.stringContaining('"tomorrow"') });
    m.set({ due: '1h' });
    m.apply({ type: 'retry' });
    expect([m.snapshot.incident, m.dues]).toEqual([undefined, [HOUR]]);
  });

  it('cannot spin for ever on a moment in the past', () => {
    const m = machine('state a { after "1969-01-01" + 0s goto a; }');
    expect(m.snapshot.incident.message).toContain('100 timers in a row');
  });
});

describe('`every`', () => {
  const beating = (beat = '1h') =>
    machine(`state outer { every ${beat} $n = $n + 1; event in goto inner; event out goto z; event set $beat = $X-beat;
      state inner {} } state z {}`);

  it('repeats, and keeps its rhythm when it fires late or the instance moves within its state', () => {
    const m = beating();
    m.at(HOUR + 5 * SECOND);
    m.send('in');
    expect([m.variables.n, m.dues]).toEqual(['1', [2 * HOUR]]);
    m.send('out');
    expect(m.dues).toEqual([]);
  });

  it('fires once for all that an outage made it miss', () => {
    const m = beating();
    m.at(100.5 * HOUR);
    expect([m.variables.n, m.dues]).toEqual(['1', [101 * HOUR]]);
  });

  it('lets events through though its action takes longer than its beat', () => {
    const m = machine('state a { every 1s f(); event stop terminate; }');
    m.at(SECOND);
    m.send('stop');
    m.at(5.5 * SECOND);
    m.answer('');
    expect(m.snapshot.status).toBe('COMPLETED');
  });

  it('takes an expression of at least a second', () => {
    const m = beating('$beat');
    m.send('set', { context: { beat: '2h' } });
    m.at(2 * HOUR);
    m.send('set', { context: { beat: '3h' } });
    expect(m.dues).toEqual([5 * HOUR]);
    expect(m.send('set', { context: { beat: '999ms' } }).message).toContain('at least 1s');
  });
});

it('keeps the start of a timer whose kind and expression a migration keeps', () => {
  const m = machine('state a { initialize $d = 5h; deadline $d+1h f(); every 4h f(); after $d f(); }');
  m.at(HOUR);
  m.migrate('workflow w state b { every 240m g(); deadline $d g(); deadline ($d + 1h) g(); event e $d = 1h; }', {
    a: 'b',
  });
  expect(m.snapshot.timers.map(({ handler, due }) => [handler, due / HOUR])).toEqual([
    [0, 4],
    [1, 6],
    [2, 6],
  ]);
});

it('keeps the timers of a state that an operator moves within', () => {
  const m = machine('state a { every 2h f(); state b { after 1h + 1h f(); } }');
  m.at(HOUR);
  m.apply({ type: 'move', state: 'b' });
  expect(m.dues).toEqual([2 * HOUR, 3 * HOUR]);
});
