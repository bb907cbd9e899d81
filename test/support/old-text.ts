import { createHash } from 'node:crypto';
import { seeded } from './seeded.js';

const ADDED =
  'input when every with without rounded in not and or - optional text number count visible to title index except role run each part of'.split(
    ' ',
  );
const OLD = 'a b if else halt goto option for state event after workflow 2d 1 -1'.split(' ');

/**
 * A file in the grammar of format 1 whose names are the words that the language has gained since. Some are damaged.
 * test/fixtures/old-text.json holds what the released parser made of each, so this must not change.
 */
export function oldText(number) {
  const random = seeded(7919 * (number + 1));
  const pick = (list) => list[random(list.length)];
  const some = (most, make) => Array.from({ length: random(most + 1) }, make).flat();
  const maybe = (...tokens) => (random(3) === 0 ? tokens : []);
  const name = () => pick(random(4) === 0 ? OLD : ADDED);
  const states = [...new Set([name(), name(), name()])];
  const variable = () => `$${pick([...ADDED, 'n-1', 'x', 'x'])}`;
  const value = () => pick([variable(), variable(), '"t"', '"{`a`}"', '1', '-2.50', '$ACTOR', '$X-in']);
  const target = () => (random(5) === 0 ? variable() : pick(states));
  const call = () => [
    name(),
    '(',
    ...some(2, () => [',', value()]).slice(1),
    ')',
    ...maybe('option', '"attempts=2"'),
    ...maybe('else', 'goto', target()),
  ];
  const ending = () => pick([['goto', target()], ['halt'], ['halt', '"no"']]);
  const consequence = () =>
    pick([
      () => [variable(), '=', value()],
      () => [variable(), '=', value(), ...call()],
      () => [pick([variable(), '$$']), '=', ...call()],
      call,
      () => ['if', value(), pick(['==', '!=', '<', '>=']), value(), ...ending()],
      ending,
    ])();
  const roles = () => [
    'for',
    name(),
    ...some(3, () => pick([[pick(ADDED)], [pick(ADDED)], [',', name()], ['"a b"'], ['3']])),
  ];
  const named = (own) => [
    own,
    ...maybe('"Shown"'),
    ...some(2, () => pick([roles(), roles(), ['option', '"k=v"'], ['<-- d -->']])),
  ];
  const handler = (_, n) => {
    const head = pick([
      ['event', ...named(n === 0 ? name() : `e${n}`)],
      ['final-event', ...named(`f${n}`)],
      ['after', '2d'],
      ['deadline', '1h30m'],
    ]);
    return [...head, ...some(3, consequence), ';'];
  };
  // A file that sets one of these keeps it as an ordinary variable.
  const own = maybe('event', 'own', '$NOW', '=', '$STARTER', '$STARTER', '=', '$NOW', ';');
  const tokens = [
    'workflow',
    ...maybe('version', name()),
    ...named(name()),
    ...states.flatMap((each) => ['state', ...named(each), '{', ...own, ...some(3, handler), '}']),
  ];
  if (random(3) === 0) tokens.splice(random(tokens.length), random(2), ...some(1, name));
  return tokens.join(' ');
}

/** Short, and empty where the file has errors. */
export function digestOf({ definition }) {
  return definition ? createHash('sha256').update(JSON.stringify(definition)).digest('base64url').slice(0, 8) : '';
}
