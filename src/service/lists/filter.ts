import { quantityOf } from '../../language/values/operators.js';
import { clip } from '../../language/values/text.js';
import type { Status } from '../../machine/snapshot.js';
import { orderKey, valueKey } from '../../store/index-keys.js';
import type { Span } from '../../store/ranges.js';
import { badInput, type Maybe, overLimit, readKey, readName } from '../input.js';

interface VariableFilter {
  name: string;
  equals?: Maybe<string>;
  min?: Maybe<string>;
  max?: Maybe<string>;
}

export interface InstanceFilter {
  workflow?: Maybe<string>;
  version?: Maybe<string>;
  businessObjectType?: Maybe<string>;
  keyPrefix?: Maybe<string>;
  state?: Maybe<string>;
  status?: Maybe<Status | 'NOT_STARTED'>;
  hasIncident?: Maybe<boolean>;
  actionable?: Maybe<boolean>;
  assignee?: Maybe<string>;
  startedBy?: Maybe<string>;
  dueBefore?: Maybe<number>;
  startedAfter?: Maybe<number>;
  startedBefore?: Maybe<number>;
  variables?: Maybe<readonly VariableFilter[]>;
}

/** Met by an item whose key, with a tab after it, lies from one text through all that begins with the other. */
export interface ValueCondition {
  name: string;
  from: string;
  through: string;
}

/** A filter that has been checked, with names in composed form and no nulls. */
export type Conditions = {
  [Key in Exclude<keyof InstanceFilter, 'variables' | 'startedAfter' | 'startedBefore'>]:
    | NonNullable<InstanceFilter[Key]>
    | undefined;
} & { started: Span; values: ValueCondition[] };

const MAX_VARIABLE_FILTERS = 16;

function boundOf(name: string, which: string, text: Maybe<string>): string | undefined {
  if (text == null) return undefined;
  const quantity = quantityOf(text.trim());
  if (quantity) return orderKey(quantity);
  const forms = 'a number, a date, a time or a duration, as in 1250.50, 2030-01-31, 2030-01-31T09:30:00Z or 2d';
  throw badInput(`the \`${which}\` of \`${name}\` must be ${forms}, not ${JSON.stringify(clip(text, 40))}`);
}

function conditionsOf({ name: given, equals, ...bounds }: VariableFilter): ValueCondition[] {
  const name = readName("a variable's name", given);
  const [min, max] = [boundOf(name, 'min', bounds.min), boundOf(name, 'max', bounds.max)];
  const kind = (min ?? max)?.charAt(0);
  if (max && !max.startsWith(kind ?? '')) throw badInput(`the \`min\` and \`max\` of \`${name}\` cannot be compared`);
  if (equals === '') throw badInput(`\`${name}\` cannot be found by \`""\`, since an unset variable is in no index`);
  if (equals == null && !kind) throw badInput(`give \`equals\`, \`min\` or \`max\` for \`${name}\``);
  const key = equals == null ? undefined : `${valueKey(equals)}\t`;
  return [
    ...(key ? [{ name, from: key, through: key }] : []),
    ...(kind ? [{ name, from: min ?? kind, through: max ? `${max} ` : kind }] : []),
  ];
}

export function readFilter(filter: InstanceFilter): Conditions {
  const variables = filter.variables ?? [];
  if (variables.length > MAX_VARIABLE_FILTERS) throw overLimit('`variables`', `${MAX_VARIABLE_FILTERS} conditions`);
  if (variables.length > 0 && filter.workflow == null) throw badInput('a filter by `variables` needs `workflow`');
  return {
    workflow: filter.workflow?.normalize('NFC'),
    version: filter.version?.normalize('NFC'),
    businessObjectType: filter.businessObjectType?.normalize('NFC'),
    keyPrefix: filter.keyPrefix ? readKey(filter.keyPrefix) : undefined,
    state: filter.state?.normalize('NFC'),
    status: filter.status ?? undefined,
    hasIncident: filter.hasIncident ?? undefined,
    actionable: filter.actionable ?? undefined,
    assignee: filter.assignee?.normalize('NFC'),
    startedBy: filter.startedBy?.normalize('NFC'),
    dueBefore: filter.dueBefore ?? undefined,
    started: { after: filter.startedAfter ?? undefined, before: filter.startedBefore ?? undefined },
    values: variables.flatMap(conditionsOf),
  };
}
