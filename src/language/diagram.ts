import { arrowsOf } from './arrows.js';
import { type Definition, displayOf, type StateDefinition } from './definition.js';
import { runsOf } from './graph.js';
import { onceEach } from './once-each.js';

/** Mermaid reads `#NN;` as a character, and too much else as syntax: even the words "direction TB" in a label. */
function label(text: string): string {
  const plain = text.trim() || '\u00a0';
  return plain.replace(/[^\p{L}\p{M}\p{N} ,.-]|(?<=direction) /giu, (character) => `#${character.codePointAt(0)};`);
}

function captionOf(state: StateDefinition): string {
  const runs = runsOf(state).map(({ workflow, each }) => (each ? `${workflow} for each` : workflow));
  return runs.length > 0 ? `${displayOf(state)} - runs ${runs.join(', ')}` : displayOf(state);
}

/** A Mermaid state diagram. States get generated ids, so no name can collide with Mermaid's keywords. */
export const toMermaid = onceEach(({ states }: Definition): string => {
  const ids = new Map(states.map((state, index) => [state.name, `s${index}`]));
  const children = new Map<string | undefined, StateDefinition[]>();
  for (const state of states) children.set(state.parent, [...(children.get(state.parent) ?? []), state]);

  const declare = (state: StateDefinition, indent: string): string[] => {
    const head = `${indent}state "${label(captionOf(state))}" as ${ids.get(state.name)}`;
    const inner = children.get(state.name)?.flatMap((child) => declare(child, `${indent}  `));
    return inner ? [`${head} {`, ...inner, `${indent}}`] : [head];
  };
  const arrows = states.flatMap((state) => {
    const line = (target: string | undefined, text: string): string =>
      `  ${ids.get(state.name)} --> ${target === undefined ? '[*]' : ids.get(target)}${text && ` : ${label(text)}`}`;
    // Mermaid draws only one of a state's loops.
    const loops = arrowsOf(state)
      .filter(({ target }) => target === state.name)
      .map((arrow) => arrow.label);
    const others = arrowsOf(state)
      .filter(({ target }) => target !== state.name)
      .map((arrow) => line(arrow.target, arrow.label));
    return loops.length > 0 ? [...others, line(state.name, loops.join(', '))] : others;
  });
  const top = children.get(undefined)?.flatMap((state) => declare(state, '  ')) ?? [];
  return ['stateDiagram-v2', ...top, '  [*] --> s0', ...arrows, ''].join('\n');
});
