import type { FieldMap } from '@pothos/core';
import { displayOf, type Named } from '../src/language/definition.js';
import type { builder } from './builder.js';

export type FieldBuilder<Source> = PothosSchemaTypes.ObjectFieldBuilder<typeof builder.$inferSchemaTypes, Source>;

/** The fields that workflows, states and events share. `roles` says what the list governs for this one. */
export function namedFields<Source>(
  t: FieldBuilder<Source>,
  named: (source: Source) => Named,
  roles: string,
): FieldMap {
  return {
    name: t.string({ description: 'Its name in the file.', resolve: (source) => named(source).name }),
    display: t.string({
      description: 'The text to show people. It is the name where the file gives none.',
      resolve: (source) => displayOf(named(source)),
    }),
    description: t.string({
      nullable: true,
      description: 'Its description in the file, as Markdown.',
      resolve: (source) => named(source).description,
    }),
    option: t.string({
      nullable: true,
      description: 'Its option string as written, as in `bo=Invoice;`.',
      resolve: (source) => named(source).option,
    }),
    roles: t.stringList({
      description: `Its \`for\` list: ${roles}. A list that names nothing admits everyone.`,
      resolve: (source) => named(source).roles ?? [],
    }),
  };
}
