import type { Definition } from '../../language/definition.js';
import { clip } from '../../language/values/text.js';
import { readDate } from '../../language/values/time.js';
import { maySee, maySeeWorkflow } from '../../machine/access.js';
import type { Caller } from '../../machine/snapshot.js';
import { FseError } from '../../protocol/errors.js';
import { LIMITS } from '../../protocol/limits.js';
import { dayOf, daysLater, lengthOf, type Period } from '../../statistics/periods.js';
import { badInput, type Maybe, overLimit } from '../input.js';
import { type Catalog, unknownVersion } from '../read/catalog.js';

export interface StatisticsRequest {
  workflow: string;
  version?: Maybe<string>;
  from?: Maybe<string>;
  to?: Maybe<string>;
}

const USUAL_DAYS = 30;

/** Whether the caller sees every instance of a definition, whomever it names. */
export function seesAllOf(definition: Definition, { roles, operator }: Caller): boolean {
  return maySee(definition, {}, { roles, operator });
}

/** The named or highest version, whose lists say who may ask. A version whose file is gone is looked for among `stored`. */
export function leadingDefinition(
  catalog: Catalog,
  caller: Caller,
  { workflow, version }: { workflow: string; version: string | undefined },
  stored: readonly Definition[],
): Definition {
  const served = catalog.versionsOf(workflow).map(({ definition }) => definition);
  const isNamed = (each: Definition): boolean => each.name === workflow && (each.version ?? '') === version;
  const found = version === undefined ? served[0] : [...served, ...stored].find(isNamed);
  if (found && seesAllOf(found, caller)) return found;
  if (found && maySeeWorkflow(found, caller))
    throw new FseError(
      'FORBIDDEN',
      `the statistics of \`${workflow}\` are for those who see all its instances: an operator, or a role that its \`visible to\` names`,
    );
  throw (
    unknownVersion(catalog, caller, workflow, version) ??
    new FseError(
      'NOT_FOUND',
      `\`${workflow}\` names no workflow that this caller may see${catalog.hintFor(caller, workflow)}`,
    )
  );
}

export function readDay(name: string, text: Maybe<string>): string | undefined {
  if (text == null) return undefined;
  if (readDate(text) === undefined)
    throw badInput(`\`${name}\` takes a day of the calendar, as \`2030-01-31\`, not \`${clip(text, 40)}\``);
  if (text < '1970') throw badInput(`\`${name}\` takes no day before 1970`);
  return text;
}

export function requireForwards({ from, to }: Period): void {
  if (from > to) throw badInput(`the period is backwards: it begins on ${from} and ends on ${to}`);
}

export function readPeriod(request: StatisticsRequest, leading: Definition, now: number): Period {
  const to = readDay('to', request.to) ?? dayOf(leading, now);
  const period = { from: readDay('from', request.from) ?? daysLater(to, 1 - USUAL_DAYS), to };
  requireForwards(period);
  if (lengthOf(period) > LIMITS.periodDays)
    throw overLimit(`the period from ${period.from} to ${to}`, `${LIMITS.periodDays} days`);
  return period;
}
