import type { Consequence, Handler } from '../definition.js';
import { type Diagnostic, warning } from '../diagnostic.js';
import type { Draft } from '../grammar/draft.js';
import { consequencesIn, endsList, jumpsOf } from '../graph.js';
import { outlineOf, type StateNode } from '../outline.js';

const runnable = ({ body }: Handler): readonly Consequence[] => {
  const end = body.findIndex(endsList);
  return consequencesIn(end < 0 || end === body.length - 1 ? body : body.slice(0, end + 1));
};

/** Every consequence that can run while the instance is in `node`. */
export function runnableIn(node: StateNode): Consequence[] {
  const own = node.state.handlers.filter(({ kind }) => kind === 'initialize' || kind === 'after');
  const around = node.path.flatMap(({ state }) =>
    state.handlers.filter(({ kind }) => !['initialize', 'after', 'event'].includes(kind)),
  );
  return [...own, ...around, ...Array.from(node.events.values(), ({ handler }) => handler)].flatMap(runnable);
}

/** Finds the states that nothing leads to, and those that nothing leads out of. */
export function* liveStates(draft: Draft): Iterable<Diagnostic> {
  const outline = outlineOf(draft);
  const nodes = [...outline.values()];
  const parents = new Set(nodes.map((node) => node.parent));
  const reached = new Set(nodes.slice(0, 1));
  const stuck = new Set<StateNode>();
  let computed = false;
  for (const node of reached) {
    const consequences = runnableIn(node);
    const jumps = consequences.flatMap(jumpsOf);
    for (const jump of jumps) {
      const target = 'text' in jump ? outline.get(jump.text) : undefined;
      if (target) reached.add(target);
      if ('var' in jump && !computed) {
        // `goto $v` may lead anywhere, but a state that only groups others is unlikely to be meant.
        computed = true;
        for (const leaf of nodes) if (!parents.has(leaf)) reached.add(leaf);
      }
    }
    const leaves = jumps.some((jump) => 'var' in jump || jump.text !== node.name);
    if (!leaves && !consequences.some(({ kind }) => kind === 'terminate')) stuck.add(node);
  }
  const used = new Set([...reached].flatMap((node) => node.path));
  for (const node of nodes) {
    const at = draft.at(node.state);
    if (!used.has(node)) yield warning('unreachable', at, `state \`${node.name}\` is unreachable`);
    if (stuck.has(node)) {
      yield warning(
        'dead-end',
        at,
        `state \`${node.name}\` can neither be left nor end; \`initialize terminate;\` ends it`,
      );
    }
  }
}
