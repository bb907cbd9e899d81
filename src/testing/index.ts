import { fileURLToPath } from 'node:url';
import { compile } from '../language/compile.js';
import { formatDiagnostic } from '../language/diagnostic.js';
import { parseOption } from '../language/option.js';
import { formatId } from '../machine/instance-id.js';
import type { Actions } from '../protocol/actions.js';
import type { ContextValues } from '../protocol/context.js';
import { readSource } from '../support/read-source.js';
import { readContext, type Simulation, startSimulation } from './simulation.js';

export type { Sender, SendResult, SimulatedInput, SimulatedTransition, Simulation } from './simulation.js';

export type SimulateOptions = ({ file: string | URL } | { source: string }) & {
  /** Your real actions, or stubs. With none, every call returns `""`, and one for `$$` sets nothing. */
  actions?: Actions | undefined;
  /** The start's context. */
  context?: ContextValues | undefined;
  /** Who starts it. */
  actor?: string | undefined;
  /** `$BO`. The default is the workflow's first `bo`. */
  type?: string | undefined;
  /** `$BOID`. The default is `1`. */
  key?: string | undefined;
  /** Where the virtual clock begins. The default is the present. */
  now?: Date | undefined;
};

function fromFile(file: string | URL): { text: Buffer; path: string } {
  const path = typeof file === 'string' ? file : fileURLToPath(file);
  return { text: readSource(path), path };
}

/** Starts an instance on the real machine and a virtual clock, with no server. It rejects where the workflow has errors. */
export async function simulate(options: SimulateOptions): Promise<Simulation> {
  const { text, path } = 'file' in options ? fromFile(options.file) : { text: options.source, path: undefined };
  const { definition, diagnostics, source } = compile(text, path);
  if (!definition) {
    const errors = diagnostics.filter(({ severity }) => severity === 'error');
    throw new Error(errors.map((each) => formatDiagnostic(each, path ?? 'source', source)).join('\n'));
  }
  const type = options.type ?? parseOption(definition.option ?? '').get('bo')?.[0] ?? 'Object';
  return startSimulation(definition, options.actions, {
    id: formatId({ workflow: definition.name, type, key: options.key ?? '1' }),
    context: readContext(options.context),
    actor: options.actor,
    now: options.now?.getTime() ?? Date.now(),
  });
}
