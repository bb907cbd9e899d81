import type { Definition } from './definition.js';
import { parseOption } from './option.js';

const quoted = (names: readonly string[]): string => names.map((name) => `\`${name}\``).join(' or ');

/** The types of business object that a workflow takes. Undefined for any. */
export function typesOf({ option = '' }: Definition): readonly string[] | undefined {
  return parseOption(option).get('bo');
}

/** Why a workflow may not be started by `parent`, which is undefined for a caller of the API. */
export function whyNotPartOf({ name, partOf }: Definition, parent: string | undefined): string | undefined {
  if (!partOf || (parent !== undefined && partOf.includes(parent))) return undefined;
  return `\`${name}\` is part of ${quoted(partOf)}, which alone may start it`;
}

/** Why `child` cannot run for a parent on a business object of one of these types. */
export function whyNoChild(
  child: Definition,
  parent: string,
  types: readonly string[] | undefined,
): string | undefined {
  const taken = typesOf(child);
  if (!types || !taken || types.some((type) => taken.includes(type))) return whyNotPartOf(child, parent);
  return `\`${child.name}\` does not fit the type ${quoted(types)}; it takes ${quoted(taken)}`;
}
