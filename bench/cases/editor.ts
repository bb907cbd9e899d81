import { startEditor } from '../../test/support/editor.js';
import { type Bench, latency, range, single } from '../measure.js';

const URI = 'untitled:large.fse';

function fileOf(states: number): string {
  const state = (n: number): string => `state s${n} "State ${n}" {
    event next for clerk input $amount number $total = $total + $amount if $total > 100 goto s${(n + 1) % states};
    after 1d remind($BOID) goto s${(n + 2) % states};
}`;
  return `workflow large for clerk\n${range(states).map(state).join('\n')}\n`;
}

/** `fse lsp` on a large file, over its protocol. */
export async function editor({ rounds, scaled }: Bench): Promise<void> {
  const text = fileOf(scaled(500));
  const server = await startEditor();
  const position = { line: 2, character: 32 };
  const requests: Record<string, (n: number) => Promise<unknown>> = {
    'from a keystroke to its diagnostics': (n) => server.type(URI, `${text}# ${n}`),
    'the same, with a half-written line': (n) => server.type(URI, text.replace('after 1d', `event e${n} goto`)),
    completion: () => server.ask('completion', URI, { position }),
    references: () => server.ask('references', URI, { position, context: { includeDeclaration: true } }),
    'the outline': () => server.ask('documentSymbol', URI),
  };
  for (const [label, request] of Object.entries(requests)) {
    const times: number[] = [];
    for (const _ of range(rounds)) times.push(await latency(scaled(20), request));
    single(`500 states: ${label}`, 'ms', times);
  }
  await server.close();
}
