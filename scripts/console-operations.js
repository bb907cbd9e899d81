import { readdirSync, readFileSync } from 'node:fs';
import { Kind, parse, print, stripIgnoredCharacters, visit } from 'graphql';

/** @returns {Record<string, string>} each `graphql(...)` text of the console, with the fragments that it uses */
function operations() {
  const sources = readdirSync('console', { recursive: true, encoding: 'utf8' })
    .filter((name) => /\.tsx?$/.test(name) && !name.startsWith('generated'))
    .flatMap((name) => [...readFileSync(`console/${name}`, 'utf8').matchAll(/\bgraphql\(\s*`([^`]*)`/g)])
    .map(([, source = '']) => ({ source, definitions: parse(source).definitions }));
  const fragments = sources
    .flatMap(({ definitions }) => definitions)
    .filter((each) => each.kind === Kind.FRAGMENT_DEFINITION);
  const whole = sources.flatMap(({ source, definitions }) => {
    const needed = new Set(definitions.filter(({ kind }) => kind === Kind.OPERATION_DEFINITION));
    for (const definition of needed) {
      visit(definition, {
        FragmentSpread({ name }) {
          for (const fragment of fragments) if (fragment.name.value === name.value) needed.add(fragment);
        },
      });
    }
    return needed.size > 0 ? [[source, stripIgnoredCharacters([...needed].map(print).join('\n'))]] : [];
  });
  return Object.fromEntries(whole);
}

/** Stands in for the generated `graphql` function, so that a build needs no code generator. That adds only types. */
export const consoleOperations = /** @satisfies {import('esbuild').Plugin} */ ({
  name: 'console-operations',
  setup(builder) {
    builder.onResolve({ filter: /^\.[./]*\/generated\/index\.js$/ }, () => ({
      path: 'operations',
      namespace: 'console',
    }));
    builder.onLoad({ filter: /./, namespace: 'console' }, () => ({
      contents: `const whole = ${JSON.stringify(operations())}; export const graphql = (source) => whole[source];`,
    }));
  },
});
