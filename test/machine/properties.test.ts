import fc from 'fast-check';
import { expect, it } from 'vitest';
import { createSnapshot, step } from '../../src/machine/step.js';
import { define } from '../support/machine.js';

const state = fc.constantFrom('a', 'b', 'c', 'd');
const consequence = fc.oneof(
  state.map((to) => `if $X-n != "0" goto ${to}`),
  state.map((to) => `if $v > 1 goto ${to}`),
  state.map((to) => `$v = f($v) else goto ${to}`),
  fc.constantFrom(
    '$v = $X-n',
    '$$ = g()',
    'f($PREVIOUS)',
    'if $X-n == "2" halt "no"',
    'if $v == "3" goto $v',
    '$w = $ERROR',
  ),
);
const list = fc
  .tuple(fc.array(consequence, { maxLength: 3 }), fc.nat(14))
  .map(([parts, end]) => `${parts.join(' ')} ${end ? '' : 'terminate'};`);
const handlers = fc
  .subarray(['event x', 'final-event y', 'initialize', 'after 5ms', 'deadline 12ms'])
  .chain((heads) => fc.tuple(...heads.map((head) => list.map((body) => `${head} ${body}`))))
  .map((parts) => parts.join(' '));
const definition = fc
  .tuple(handlers, handlers, handlers, handlers)
  .map(([a, b, c, d]) => define(`workflow w state a { ${a} state b { ${b} state c { ${c} } } } state d { ${d} }`));

const event = fc.record({
  event: fc.constantFrom('x', 'y', 'z'),
  context: fc.record({ n: fc.constantFrom('0', '1', '2', '3', '') }),
});
const input = fc.oneof(
  {
    weight: 5,
    arbitrary: fc
      .tuple(event, fc.boolean())
      .map(([it, durable]) => ({ type: 'event', durable, request: { ...it, caller: { roles: [] } } })),
  },
  { weight: 5, arbitrary: fc.constantFrom('1', 2, null, { v: '2' }).map((result) => ({ type: 'result', result })) },
  {
    weight: 5,
    arbitrary: fc.constantFrom(
      { type: 'tick' },
      { type: 'tick' },
      { type: 'retry' },
      { type: 'failure', error: 'down' },
    ),
  },
  { weight: 1, arbitrary: state.map((to) => ({ type: 'move', state: to })) },
  { weight: 1, arbitrary: definition.map((target) => ({ type: 'migrate', definition: target, stateMap: {} })) },
);
const script = fc.array(fc.tuple(input, fc.nat(6)), { minLength: 20, maxLength: 60 });

function play(first, steps, between = (snapshot) => snapshot) {
  let current = first;
  let now = 0;
  let snapshot = createSnapshot(current, { id: 'w.T.1', generation: 'g', context: { n: '0' }, now });
  const transitions = [];
  for (const [next, delay] of [[{ type: 'start' }, 0], ...steps, [{ type: 'terminate' }, 0]]) {
    now += delay;
    const result = step(current, between(snapshot), { key: snapshot.call?.key ?? 'none', ...next }, now);
    if (next.type === 'migrate' && !result.refusal) current = next.definition;
    snapshot = result.snapshot;
    transitions.push(...result.transitions);
  }
  return { snapshot, transitions };
}

const RUNS = { seed: 4711, numRuns: 400 };

function freeze(value) {
  for (const inner of Object.values(value ?? {})) if (typeof inner === 'object') freeze(inner);
  return Object.freeze(value);
}

it('numbers transitions with no gaps, each from the state that the last one left', () => {
  const kinds = new Set();
  fc.assert(
    fc.property(definition, script, (first, steps) => {
      const { snapshot, transitions } = play(first, steps);
      const seen = transitions.map(({ entry, summary }) => [
        entry.sequence,
        summary.revision,
        entry.from,
        summary.state,
      ]);
      expect(seen).toEqual(
        transitions.map(({ entry }, index) => [index + 1, index + 1, transitions[index - 1]?.entry.to, entry.to]),
      );
      expect(snapshot.revision).toBe(transitions.length);
      for (const { entry } of transitions) kinds.add(entry.kind);
    }),
    RUNS,
  );
  // All but RESET, or the scripts would prove little.
  expect(kinds.size).toBe(10);
});

it('behaves the same when its snapshot goes through JSON at every step', () => {
  fc.assert(
    fc.property(definition, script, (first, steps) => {
      expect(play(first, steps, (snapshot) => JSON.parse(JSON.stringify(snapshot)))).toEqual(play(first, steps));
    }),
    RUNS,
  );
});

it('changes none of its arguments', () => {
  fc.assert(
    fc.property(definition, script, (first, steps) => {
      expect(() => play(freeze(first), steps, freeze)).not.toThrow();
    }),
    RUNS,
  );
});
