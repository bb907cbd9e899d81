import { createInterface } from 'node:readline';
import { loadActions } from '../../../worker/actions/load.js';
import { parseDuration } from '../../language/duration.js';
import type { StringMap } from '../../machine/snapshot.js';
import { FseError, messageOf } from '../../protocol/errors.js';
import { type Sender, type SimulatedTransition, type Simulation, simulate as start } from '../../testing/index.js';
import { say } from '../output.js';

interface SimulateFlags extends Sender {
  actions?: string;
  context?: string;
}

/** Splits at spaces, except within quotes. */
function words(text: string): string[] {
  const parts = text.match(/(?:"[^"]*"|'[^']*'|\S)+/g) ?? [];
  return parts.map((part) => part.replace(/"([^"]*)"|'([^']*)'/g, '$1$2'));
}

function contextOf(pairs: string[]): StringMap {
  return Object.fromEntries(
    pairs.map((pair) => {
      const [, key, value = ''] = /^([^=]+)=(.*)$/s.exec(pair) ?? [];
      if (key === undefined)
        throw new FseError('BAD_USER_INPUT', `\`${pair}\` is not key=value; put a value with spaces in quotes`);
      return [key, value];
    }),
  );
}

/** Why a step's first word cannot be meant as an event. */
function slipIn(word: string): string | undefined {
  if (word.includes('=')) return 'context belongs in one step with its event, as in "submit amount=500"';
  return parseDuration(word) === undefined ? undefined : `to let time pass, write \`+${word}\``;
}

const UNITS: [string, number][] = [
  ['d', 86_400_000],
  ['h', 3_600_000],
  ['m', 60_000],
  ['s', 1000],
  ['ms', 1],
];

function elapsed(milliseconds: number): string {
  let left = milliseconds;
  const parts = UNITS.flatMap(([unit, size]) => {
    const amount = Math.floor(left / size);
    left -= amount * size;
    return amount > 0 ? [`${amount}${unit}`] : [];
  });
  return `+${parts.join('') || '0s'}`;
}

/** Takes steps, and prints each transition that they make. */
class Session {
  readonly #begun: number;
  #printed = 0;

  constructor(
    private readonly simulation: Simulation,
    private sender: Sender,
  ) {
    this.#begun = simulation.now.getTime();
    this.#printTrail();
  }

  async take(step: string): Promise<void> {
    const [first = '', ...pairs] = words(step);
    try {
      if (first.startsWith('+')) await this.simulation.advance(step.trim().slice(1));
      else if (first.startsWith('@'))
        this.sender = { ...this.sender, actor: words(step).join(' ').slice(1) || undefined };
      else await this.simulation.send(first, { ...this.sender, context: contextOf(pairs) });
    } catch (error) {
      if (!(error instanceof FseError)) throw error;
      const slip = error.code === 'EVENT_NOT_AVAILABLE' && slipIn(first);
      if (slip) throw new FseError('BAD_USER_INPUT', slip);
      if (error.code !== 'NOT_FOUND') throw error;
      // To a caller of the API the instance would not exist, but an author should hear why.
      throw new FseError('NOT_FOUND', "none of these roles is in the workflow's own `for` list");
    } finally {
      this.#printTrail();
    }
  }

  printStanding(): void {
    const { state, status, variables, deadline, incident, now } = this.simulation;
    say(`\n${status} in ${state}`);
    for (const [name, value] of Object.entries(variables)) say(`  $${name} = ${JSON.stringify(value)}`);
    if (incident) say(`  incident on line ${incident.line}: ${incident.message}`);
    else if (status === 'RUNNING') say(`  available: ${this.simulation.events(this.sender).join(', ') || 'none'}`);
    if (deadline && !incident) say(`  next timer: ${elapsed(deadline.getTime() - now.getTime())}`);
  }

  #printTrail(): void {
    for (const transition of this.simulation.trail.slice(this.#printed)) say(this.#line(transition));
    this.#printed = this.simulation.trail.length;
  }

  #line({ sequence, at, kind, from, to, event, actor, message }: SimulatedTransition): string {
    const place = kind === 'MOVED' ? `${from} -> ${to}` : to;
    const notes = [event && `on ${event}`, actor && `by ${actor}`, message && JSON.stringify(message)].filter(Boolean);
    const time = elapsed(at.getTime() - this.#begun);
    return `${String(sequence).padStart(3)}  ${time.padEnd(8)} ${kind.padEnd(16)} ${place.padEnd(22)} ${notes.join(' ')}`.trimEnd();
  }
}

const explain = (error: unknown): string =>
  error instanceof FseError ? `${error.code}: ${error.message}` : messageOf(error);

async function converse(session: Session, simulation: Simulation): Promise<void> {
  session.printStanding();
  if (simulation.status !== 'RUNNING') return;
  say(
    '\nType an event with its context (submit amount=500), time passing (+2d), the next caller (@name), or Ctrl-D to end.',
  );
  const lines = createInterface({ input: process.stdin, output: process.stdout });
  lines.prompt();
  for await (const line of lines) {
    if (line.trim())
      await session.take(line).then(
        () => session.printStanding(),
        (error) => say(explain(error)),
      );
    if (simulation.status !== 'RUNNING') break;
    process.stdout.write('> ');
  }
  lines.close();
}

export async function simulate(file: string, steps: string[], flags: SimulateFlags): Promise<void> {
  const { actor, roles } = flags;
  const actions = flags.actions ? await loadActions(flags.actions) : undefined;
  const simulation = await start({ file, actions, actor, context: contextOf(words(flags.context ?? '')) });
  const session = new Session(simulation, { actor, roles });
  if (steps.length === 0) return converse(session, simulation);
  for (const step of steps) {
    await session.take(step).catch((error) => Promise.reject(new Error(`step "${step}": ${explain(error)}`)));
  }
  session.printStanding();
}
