import { type Maybe, readKey, readOption, readType } from '../src/service/input.js';
import type { BusinessObject } from '../src/service/read/lookups.js';
import { builder } from './builder.js';

export const OPTION_HELP = 'Keeps only the workflows whose option matches, as in `subtype=domestic foreign;`.';

export const typeArguments = builder.args((t) => ({
  type: t.string({ required: true, description: "The business object's type, as in `Invoice`." }),
  option: t.string({ description: OPTION_HELP }),
}));

export const objectArguments = {
  ...typeArguments,
  ...builder.args((t) => ({ key: t.string({ required: true, description: "The business object's key." }) })),
};

export function readObject(args: { type: string; key: string; option?: Maybe<string> }): BusinessObject {
  return { type: readType(args.type), key: readKey(args.key), option: readOption(args.option) };
}
