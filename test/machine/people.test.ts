import { expect, it } from 'vitest';
import { assigneesOf, isActionable, maySee, openEvents } from '../../src/machine/access.js';
import { Driver } from '../support/machine.js';

const summary = (m) => m.transitions.at(-1).summary;
function machine(header, states, variables) {
  const m = new Driver(`workflow w { ${header} } ${states}`);
  if (variables) m.set(variables);
  return m;
}

it.each([
  ['for $v', 'one', { actor: 'one' }, true],
  ['for $v', '["one","two"]', { actor: 'two' }, true],
  ['for $v', '["one"]', { actor: '["one"]' }, true],
  ['for $v', '["e\\u0301"]', { actor: 'é' }, true],
  ['for $v', 'é', { actor: 'e\u0301' }, true],
  ['for $v', 'one', { actor: 'One' }, false],
  ['for $v', 'one', { actor: 'on' }, false],
  ['for $v', '[""]', { actor: '' }, false],
  ['for $v', '', {}, false],
  ['for $v', 'one', { roles: ['one'] }, false],
  ['for $v', 'one', { roles: 'all', actor: 'two' }, false],
  ['for $v boss', 'one', { roles: ['boss'] }, true],
  ['for role $v', '["a","b"]', { roles: ['x', 'b'] }, true],
  ['for role $v', 'a', { actor: 'a' }, false],
  ['for role $v', 'a', { roles: 'all' }, true],
  ['for role $v', '', { roles: 'all' }, false],
  ['for boss except $v', 'one', { roles: ['boss'], actor: 'two' }, true],
  ['for boss except $v', '["one"]', { roles: 'all', actor: 'one' }, false],
  ['except $v', '', {}, false],
  ['for $STARTER', '', { actor: 'starter' }, true],
  ['for $BOID', '', { actor: 'a.1' }, true],
])('judges `%s` with $v = %s for %j', (attributes, v, sender, allowed) => {
  const m = machine('', `state a { event e ${attributes}; }`, { v });
  const caller = { roles: [], ...sender };
  expect(openEvents(m.definition, summary(m), caller).length).toBe(Number(allowed));
  expect(m.send('e', caller)).toMatchObject(allowed ? { outcome: 'APPLIED' } : { code: 'FORBIDDEN' });
});

it('says who is needed, and who is shut out', () => {
  const m = machine('', 'state a for hr { event e for $v role $t; event f except $STARTER; }');
  expect([m.send('e', { roles: [] }).message, m.send('f', { actor: 'starter' }).message]).toEqual([
    '`e` in `a` needs the role that `$t` names or someone whom `$v` names, and `hr`; available: none',
    '`f` in `a` is not for anyone whom `$STARTER` names; available: none',
  ]);
});

it('narrows the workflow by `visible to`, for all but operators, and judges a waiting event again', () => {
  const m = new Driver('workflow w for staff { visible to hr $v; } state a { event e; event pass f() $v = "two"; }');
  m.set({ v: 'one' });
  const callers = [
    { roles: ['staff'], actor: 'one' },
    { roles: [], actor: 'one' },
    { roles: ['staff'] },
    { roles: ['staff', 'hr'] },
    { roles: [], operator: true },
  ];
  expect(callers.map((caller) => maySee(m.definition, summary(m), caller))).toEqual([true, false, false, true, true]);
  expect(m.send('e', callers[2]).code).toBe('NOT_FOUND');
  m.send('pass', callers[0]);
  m.send('e', callers[0]);
  m.answer('');
  expect(m.transitions.at(-1).settled).toMatchObject({ outcome: 'REFUSED', code: 'NOT_FOUND' });
});

it('has as assignees those whom every list may admit, but not for optional or closed events', () => {
  const m = machine(
    '',
    'state a for $inner hr { event e for $v except $x; optional event f for $o; event g for $o when 1 == 2; } ',
    { inner: 'i', v: '["one","two"]', x: 'two', o: 'other' },
  );
  expect(assigneesOf(m.definition, summary(m))).toEqual(['one']);
  expect(isActionable(m.definition, summary(m), { roles: ['hr'], actor: 'other' })).toBe(false);
  expect(openEvents(m.definition, summary(m), { roles: ['hr'], actor: 'other' })).toHaveLength(1);
});

it('has a title while it can be worked out, and keeps the time in a state over a `goto` to itself', () => {
  const m = machine('title `{$n * 2} for {$STARTER}`;', 'state a { event again goto a; event on goto b; } state b {}');
  expect(summary(m).title).toBeUndefined();
  m.set({ n: '2' });
  m.at(5);
  m.send('again');
  expect(summary(m)).toMatchObject({ title: '4 for starter', stateSince: 0, startedBy: 'starter' });
  m.send('on');
  expect(summary(m).stateSince).toBe(5);
});

it('keeps the variables that are indexed or name people within their limit, wherever they are set', () => {
  const many = JSON.stringify(Array.from({ length: 501 }, (_, n) => `p${n}`));
  const source = 'state a { event take input $v list; event copy $v = $X-v; event other $w = $X-v; }';
  const m = machine('index $v;', source);
  expect([m.send('take', { context: { v: many } }).code, m.set({ v: many }).code]).toEqual([
    'LIMIT_EXCEEDED',
    'LIMIT_EXCEEDED',
  ]);
  m.send('other', { context: { v: many } });
  expect(m.migrate(`workflow w { visible to $w; } ${source}`).code).toBe('LIMIT_EXCEEDED');
  expect([m.send('copy', { context: { v: many } }).message, m.variables.v]).toEqual([
    expect.stringContaining('500 items'),
    undefined,
  ]);
});

it('lets a list lose a name whatever the form of its accents', () => {
  const m = machine('', 'state a { event e for $v $v = $v without $ACTOR; }', { v: '["é","b"]' });
  m.send('e', { actor: 'e\u0301' });
  expect(m.variables.v).toBe('["b"]');
});
