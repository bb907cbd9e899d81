import { GraphQLError, valueFromASTUntyped } from 'graphql';
import type { StringMap } from '../src/machine/snapshot.js';
import { clip } from '../src/machine/text.js';
import { builder } from './builder.js';

builder.scalarType('DateTime', {
  description: 'A moment in UTC, as in `2030-01-31T09:30:00.000Z`.',
  serialize: (time) => new Date(time).toISOString(),
});

function parseStringMap(value: unknown): StringMap {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) {
    throw new GraphQLError('a StringMap is an object whose values are strings');
  }
  return Object.fromEntries(
    Object.entries(value).map(([key, text]): [string, string] => {
      if (typeof text === 'string') return [key, text];
      throw new GraphQLError(`the value of \`${clip(key, 60)}\` must be a string; write a number in quotes`);
    }),
  );
}

builder.scalarType('StringMap', {
  description: 'A JSON object in which every value is a string.',
  serialize: (map) => map,
  parseValue: parseStringMap,
  // Validation reads a literal before its variables are known, and they then stand as undefined.
  parseLiteral(node, variables) {
    const value = valueFromASTUntyped(node, variables);
    if (typeof value !== 'object' || value === null || Array.isArray(value)) return parseStringMap(value);
    return parseStringMap(Object.fromEntries(Object.entries(value).filter(([, text]) => text !== undefined)));
  },
});
