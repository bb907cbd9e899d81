import { type Handler, isTimer } from '../definition.js';
import { type Diagnostic, warning } from '../diagnostic.js';
import type { Draft } from '../grammar/draft.js';
import { consequencesIn, endsList, jumpsOf, targetsOf } from '../graph.js';
import { outlineOf, type StateNode } from '../outline.js';

/** Whether its list always enters the state anew, unless it has left it. */
function alwaysReenters({ body }: Handler, node: StateNode): boolean {
  const last = body.find(endsList);
  const halts = consequencesIn(body).some(({ kind }) => kind === 'halt');
  return !halts && last?.kind === 'goto' && 'text' in last.target && last.target.text === node.name;
}

function goesBack({ body }: Handler): boolean {
  return consequencesIn(body)
    .flatMap(jumpsOf)
    .some((jump) => 'var' in jump && jump.var === 'PREVIOUS');
}

/** A timer that repeats by a `goto` to its own state starts the other `after`s anew, and changes `$PREVIOUS`. */
export function* reminderTraps(draft: Draft): Iterable<Diagnostic> {
  for (const node of outlineOf(draft).values()) {
    const { handlers } = node.state;
    const reminders = handlers.filter((handler) => isTimer(handler) && targetsOf(handler).includes(node.name));
    if (reminders.length === 0) continue;
    const remedy = `repeat with \`every\`, and no \`goto ${node.name}\``;
    const afters = handlers.flatMap((handler) => (handler.kind === 'after' && 'ms' in handler ? [handler] : []));
    const inOrder = afters.toSorted((a, b) => a.ms - b.ms);
    const first = inOrder.findIndex((timer) => alwaysReenters(timer, node));
    for (const starved of first < 0 ? [] : inOrder.slice(first + 1)) {
      const cause = `\`after ${inOrder[first]?.duration}\` enters \`${node.name}\` again before it`;
      yield warning('never-fires', draft.at(starved), `this can never fire: ${cause}; ${remedy}`);
    }
    const back = [...handlers.filter(isTimer), ...Array.from(node.events.values(), ({ handler }) => handler)].find(
      goesBack,
    );
    if (back && reminders[0]) {
      const effect = `after this timer, \`$PREVIOUS\` is \`${node.name}\` itself, so line ${draft.at(back).line} leads back here`;
      yield warning('previous-lost', draft.at(reminders[0]), `${effect}; ${remedy}`);
    }
  }
}
