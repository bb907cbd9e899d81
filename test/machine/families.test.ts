import { describe, expect, it } from 'vitest';
import { compile } from '../../src/language/compile.js';
import { launchesOf } from '../../src/machine/relatives.js';
import { createSnapshot, step } from '../../src/machine/step.js';
import { simulate } from '../../src/testing/index.js';
import { range } from '../support/api.js';

const KID = `workflow kid state a { event end $v = $X-v goto done; event no goto refused; after 3d goto refused; }
  state done { initialize terminate; } state refused { initialize terminate; }`;
const QUICK = 'workflow quick state done { initialize $v = $X-item terminate; }';
const family = (body, context, ...others) =>
  simulate({
    source: `workflow p ${body}`,
    context,
    actor: 'starter',
    children: [...others, KID, QUICK].map((source) => ({ source })),
  });
const statuses = (parent) => parent.family.slice(1).map(({ id, status }) => `${id.replace('.Object.1', '')} ${status}`);

describe('a run', () => {
  it("starts a child with its arguments and the parent's starter, and hears of its end with its variables", async () => {
    const child =
      'workflow c { input $n number; } state a { initialize $by = $STARTER; event e $twice = $n * 2 goto b; } state b { initialize terminate; }';
    const parent = await family(
      'state a { initialize $n = 20; run $r = c(n = $n + 1) $got = $X-twice $on = $EVENT; }',
      {},
      child,
    );
    expect([parent.child('c').id, parent.child('c').variables]).toEqual(['c.Object.1', { n: '21', by: 'starter' }]);
    await parent.child('c').send('e');
    expect(parent.variables).toEqual({ n: '20', r: 'b', got: '42', on: '*done*' });
    expect(parent.trail.at(-1)).toMatchObject({ kind: 'STAYED', message: '`c.Object.1` ended in `b`' });
  });

  it('starts one for each item, and lists their ends in the order in which they came', async () => {
    const parent = await family('{ input $l list; } state a { run $r = kid each $l $last = $X-item; }', {
      l: ['x', 'y.z'],
    });
    await parent.child('kid', 'y.z').send('no');
    await parent.child('kid', 'x').send('end');
    expect(parent.variables).toMatchObject({ r: '["refused","done"]', last: 'x' });
    expect(parent.children.map(({ id }) => id)).toEqual(['kid.Object.1/x', 'kid.Object.1/y.z']);
  });

  it('starts nothing where the trigger does not rest in its state, or the list is empty', async () => {
    const parent = await family(`state a { initialize goto b; run kid; }
      state b { run $r = kid each $l; when $r.count == $l.count goto c; } state c { run kid each $l; }`);
    expect([parent.state, statuses(parent)]).toEqual(['c', []]);
  });

  it('keeps its children within its state, ends them on leaving, and starts anew on coming back', async () => {
    const parent =
      await family(`state a { run $r = kid; event in goto inner; event self goto a; event out goto b; state inner {} }
      state b { event back goto a; }`);
    for (const event of ['in', 'self']) await parent.send(event);
    expect(statuses(parent)).toEqual(['kid RUNNING']);
    await parent.send('out');
    expect([statuses(parent), parent.children]).toEqual([['kid TERMINATED'], []]);
    await parent.send('back');
    await parent.child('kid').send('end');
    await parent.move('b');
    expect(parent.variables.r).toBe('done');
    await parent.move('inner');
    expect([parent.variables.r, statuses(parent)]).toEqual(['', ['kid TERMINATED', 'kid COMPLETED', 'kid RUNNING']]);
  });

  it('ends grandchildren with their grandparent, and fires all timers on one clock', async () => {
    const parent = await family(
      'state a { run $r = mid; deadline 4d terminate; }',
      {},
      'workflow mid state a { run $r = kid; when $r != "" goto b; } state b { run kid; }',
    );
    await parent.advance('5d');
    expect(statuses(parent)).toEqual(['mid TERMINATED', 'kid COMPLETED', 'kid TERMINATED']);
    const days = parent.family.map(({ trail }) => (trail.at(-1).at - parent.trail[0].at) / 86_400_000);
    expect(days).toEqual([4, 4, 3, 4]);
  });

  it('looks at joins after a list that halts', async () => {
    const parent = await family('state a { run $r = quick halt; when $r == "done" goto b; } state b {}');
    expect(parent.state).toBe('b');
  });

  it('holds an end back while the parent has an incident', async () => {
    const parent = await family(
      'state a { run $r = kid; event break $n = $bad + 1 goto $nowhere; event bad goto $nowhere; }',
    );
    await parent.send('bad');
    await parent.child('kid').send('end');
    expect(parent.variables.r).toBeUndefined();
    await parent.move('a');
    expect([parent.variables.r, statuses(parent)]).toEqual(['done', ['kid COMPLETED']]);
  });

  it('runs 1,000 children', async () => {
    const parent = await family('{ input $l list; } state a { run quick each $l $sum = $sum + $X-v; }', {
      l: range(1000),
    });
    expect(parent.variables.sum).toBe('499500');
  });

  it('cannot keep the simulator busy for ever', async () => {
    await expect(family('state a { run quick goto b; } state b { initialize goto a; }')).rejects.toThrow(
      'over 20,000 children',
    );
  });
});

describe('an incident', () => {
  const EACH = '{ input $l list; } state a { run kid each $l; }';
  it.each([
    ['state a { run nobody; }', {}, '`nobody.Object.1` could not be started: there is no workflow `nobody`'],
    ['state a { run strict(n = "x"); }', {}, '`n` must be a number'],
    ['state a { run indexed(l = $X-l); }', { l: range(501) }, 'limit of 500 items'],
    ['state a { run owned; }', {}, '`owned` is part of `other`, which alone may start it'],
    ['state a { run typed; }', {}, 'does not fit the type `Object`; it takes `Order`'],
    ['state a { run p; }', {}, 'it is running already'],
    ['state a { run kid; run kid; }', {}, 'another `run` has started `kid.Object.1` already'],
    ['state a { run kid(n = $X-n + 1); }', { n: 'x' }, '`kid` cannot be run: $X-n is "x"'],
    ['state a { initialize $l = ["a", "a"]; run kid each $l; }', {}, '$l holds "a" twice'],
    ['state a { initialize $l = ["a\\n"]; run kid each $l; }', {}, 'cannot be part of a key'],
    [EACH, { l: ['é'.repeat(125)] }, 'over the limit of 255 bytes'],
    [EACH, { l: range(1001) }, 'at most 1,000 children'],
  ])('opens for %s', async (body, context, message) => {
    const others = [
      'strict { input $n number; }',
      'owned { part of other; }',
      'indexed { input $l list; index $l; }',
      'typed option "bo=Order;"',
    ];
    const parent = await family(body, context, ...others.map((head) => `workflow ${head} state a {}`));
    expect(parent.incident.message).toContain(message);
  });

  it('opens in the eighth of a line', async () => {
    const first = await family('state a { initialize $l = "x"; run p each $l; }');
    expect(first.family.map(({ incident }) => incident?.message)).toEqual([
      ...Array(7),
      '`p` cannot be run: a family is at most 8 deep',
    ]);
  });

  it('stands for all children that failed, and `retry` starts only those, with the variables as they are now', async () => {
    const child = 'workflow c { input $n number option "max=5;"; } state a { initialize $by = $X-by; }';
    const parent = await family(
      'state a { initialize $n = 9 $l = ["x", "y"]; run kid; run c(n = $n, by = $ACTOR) each $l; }',
      {},
      child,
    );
    expect(parent.incident.message).toMatch(/`c.Object.1\/x` could not be started: .*; 1 more failed too/);
    await parent.setVariables({ n: 5, l: 'changed' });
    await parent.retry({ actor: 'operator' });
    expect(parent.child('c', 'y').variables).toEqual({ n: '5', by: 'starter' });
    await parent.child('c', 'x').terminate();
    expect(parent.incident.message).toBe('the child `c.Object.1/x` was terminated');
    await parent.retry();
    expect(statuses(parent)).toEqual(['kid RUNNING', 'c/x TERMINATED', 'c/y RUNNING', 'c/x RUNNING']);
  });
});

describe('the machine', () => {
  const definitionOf = (body) => compile(`workflow p ${body}`).definition;
  const ids = (snapshot) => launchesOf(snapshot).map(({ launch }) => launch.id);
  function started(body) {
    const definition = definitionOf(body);
    const origin = { id: 'p.T.1', generation: 'g', context: {}, now: 0 };
    const run = (snapshot, ...inputs) =>
      inputs.reduce((last, input) => step(definition, last, input, 0).snapshot, snapshot);
    return { run, first: run(createSnapshot(definition, origin), { type: 'start' }) };
  }
  const end = (launch, child = 0) => ({
    type: 'childEnds',
    childEnds: [{ launch, child, state: 'done', variables: {} }],
  });
  const tick = { type: 'tick' };

  it('ignores a word that is repeated, or comes from an earlier child of the same id', () => {
    const { run, first } = started('state a { run kid $n = $n + 1; } state b { initialize goto a; }');
    const back = run(first, { type: 'move', state: 'b' });
    expect(run(back, end(ids(first)[0]), tick).variables).toEqual({});
    expect(run(back, end(ids(back)[0]), end(ids(back)[0]), tick, tick).variables).toEqual({ n: '1' });
    expect(run(first, end(ids(first)[0]), { type: 'move', state: 'b' }, tick).variables).toEqual({});
  });

  it('keeps on a migration the children of a run that the mapped state also has, and their results', () => {
    const { run, first } = started('state a { initialize $l = ["x", "y"]; run gone; run $r = kid each $l; }');
    const [gone, kept] = ids(first);
    const definition = definitionOf('state b { run fresh; event e; run $renamed = kid(more = 1) each $l; }');
    const migrated = run(first, end(kept), tick, { type: 'migrate', definition, stateMap: { a: 'b' } });
    expect(ids(migrated)).toEqual([expect.not.stringMatching(gone), kept]);
    const after = [end(kept, 1), tick].reduce((last, input) => step(definition, last, input, 0).snapshot, migrated);
    expect(after.variables.renamed).toBe('["done","done"]');
    expect(ids(run(first, { type: 'migrate', definition: definitionOf('state a {}'), stateMap: {} }))).toEqual([]);
  });
});
