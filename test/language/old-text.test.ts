import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { compile } from '../../src/language/compile.js';
import { digestOf, oldText } from '../support/old-text.js';

const RELEASED = JSON.parse(readFileSync(new URL('../fixtures/old-text.json', import.meta.url), 'utf8'));

it('compiles each generated file that format 1 took to the same definition and hash', () => {
  const valid = [...RELEASED.keys()].filter((seed) => RELEASED[seed] !== '');
  const changed = valid.filter((seed) => digestOf(compile(oldText(seed))) !== RELEASED[seed]);
  expect(valid.length).toBeGreaterThan(3000);
  expect(changed.slice(0, 3).map((seed) => [oldText(seed), compile(oldText(seed)).diagnostics])).toEqual([]);
});

it('gives format 2 to whatever it takes that format 1 refused', () => {
  const refused = [...RELEASED.keys()].filter((seed) => RELEASED[seed] === '');
  expect(refused.filter((seed) => compile(oldText(seed)).definition?.format === 1).map(oldText)).toEqual([]);
});
