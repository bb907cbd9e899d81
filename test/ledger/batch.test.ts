import fc from 'fast-check';
import { expect, it } from 'vitest';
import { packBatch, unpackBatch } from '../../src/protocol/batch.js';

const batchOf = (changes) => {
  let variables = {};
  return changes.map((change, sequence) => {
    variables = { ...variables, ...change };
    return { entry: { sequence }, view: { childGroups: [], variables } };
  });
};

it("unpacks a parent's batch to what was packed", () => {
  const text = fc.oneof(
    fc.string(),
    fc.array(fc.constantFrom('a', '😀'), { maxLength: 4 }).map((items) => JSON.stringify(items)),
    fc.constantFrom('[', '[😀', '[😁'),
  );
  const changes = fc.array(fc.dictionary(fc.constantFrom('l', 'm', 'constructor'), text));
  const survives = (batch) => expect(unpackBatch(JSON.parse(JSON.stringify(packBatch(batch))))).toEqual(batch);
  fc.assert(
    fc.property(changes, (each) => void survives(batchOf(each))),
    { seed: 1, numRuns: 500 },
  );
});

it('packs a list that grows in proportion to its length', () => {
  const batch = batchOf(Array.from({ length: 1000 }, (_, n) => ({ l: JSON.stringify(Array(n + 1).fill('done')) })));
  expect(JSON.stringify(packBatch(batch)).length).toBeLessThan(120_000);
});
