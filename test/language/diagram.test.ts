// @vitest-environment jsdom
import fc from 'fast-check';
import mermaid from 'mermaid';
import { expect, it } from 'vitest';
import { arrowsOf } from '../../src/language/arrows.js';
import { toMermaid } from '../../src/language/diagram.js';
import { define } from '../support/machine.js';

/** What Mermaid's own parser makes of a diagram. */
async function parsed(source) {
  const text = toMermaid(define(source));
  await mermaid.parse(text);
  const { nodes, edges } = (await mermaid.mermaidAPI.getDiagramFromText(text)).db.getData();
  return { states: nodes.filter(({ id }) => /^s\d+$/.test(id)), edges };
}

it('draws nested states, events, timers and ends', async () => {
  const { states, edges } = await parsed(`workflow w state a "First" { event go "Go on" goto c; }
    state b { deadline 2d goto a; state c { initialize terminate; } }`);
  expect(states.map(({ id, label, parentId }) => [id, label, parentId])).toEqual([
    ['s0', 'First', undefined],
    ['s1', 'b', undefined],
    ['s2', 'c', 's1'],
  ]);
  expect(edges.map(({ start, end, label }) => `${start} ${end} ${label}`)).toEqual([
    'root_start s0 ',
    's0 s2 Go on',
    's1 s0 deadline 2d',
    's2 root_end ',
  ]);
});

it('is accepted by Mermaid with the same states and arrows, whatever the names and display texts hold', async () => {
  const awkward = fc.constantFrom(
    '"',
    '}',
    '{',
    ':',
    ';',
    '%%',
    '\n',
    '-->',
    '[*]',
    '<<fork>>',
    '<b>',
    '#35;',
    '\\',
    'direction TB',
    'direction  lr',
    ' as ',
    'note left of',
    'end note',
    'state ',
    'style x:',
    '---',
    '😀',
    '',
  );
  const text = fc
    .array(fc.oneof(awkward, fc.string({ unit: 'grapheme', maxLength: 3 })), { maxLength: 4 })
    .map((parts) => JSON.stringify(parts.join('')));
  const name = fc.constantFrom('note', 'end', 'state', 'direction', 'class', 'default', '-', '1', 'größe');
  const property = fc.asyncProperty(name, text, text, text, async (first, a, b, c) => {
    const { states, edges } = await parsed(
      `workflow w state ${first} ${a} { event ${first} ${b} goto tb; state tb ${c} { event e goto ${first}; } }`,
    );
    expect([states.length, edges.length]).toEqual([2, 3]);
  });
  await fc.assert(property, { seed: 99, numRuns: 200 });
});

it('labels branches, guards, joins and timers, and shows what stays', () => {
  const { states } = define(`workflow w state a {
    event go when $n > 1 if $n > 5 { goto b } f() else "NO" goto b goto c;
    event note $n = $n + 1; every 1h f(); deadline $n * 1d goto c; when $n == 9 goto b; } state b {} state c {}`);
  expect(arrowsOf(states[0]).map(({ label, target }) => `${label} → ${target}`)).toEqual([
    'go [$n > 1, $n > 5] → b',
    'go [$n > 1, f NO] → b',
    'go [$n > 1, else] → c',
    'note → a',
    'every 1h → a',
    'deadline $n * 1d → c',
    '[$n == 9] → b',
  ]);
});
