import { readFile, writeFile } from 'node:fs/promises';
import { basename } from 'node:path';
import { generate, loadContext } from '@graphql-codegen/cli';
import { build } from 'esbuild';
import { writeNotices } from './notices.js';

const OUTPUT = 'dist/console';
const GENERATED = 'console/generated/';
const PAGES = { 'index.html': 'console/index.html', 'graphiql.html': 'console/graphiql/index.html' };

/** @returns {Promise<void>} */
async function generateTypes() {
  const { schema, generates } = (await loadContext('codegen.ts')).getConfig();
  const entry = generates[GENERATED];
  if (!entry) throw new Error(`codegen.ts has no entry for ${GENERATED}`);
  await generate({ schema, generates: { [GENERATED]: entry }, silent: true });
}

/**
 * Copies a page, with each `{{name.ending}}` replaced by the file of that name that has a content hash in it.
 * @param {string} source
 * @param {string} target
 * @param {string[]} files
 * @returns {Promise<void>}
 */
async function writePage(source, target, files) {
  const page = (await readFile(source, 'utf8')).replace(/\{\{(.+?)\}\}/g, (_, name) => {
    const file = files.find((each) => each.replace(/-\w+\./, '.') === name);
    if (!file) throw new Error(`${source} names ${name}, which the build does not make`);
    return `console/${file}`;
  });
  await writeFile(target, page);
}

/**
 * Types the console's operations, and bundles it and GraphiQL into `dist/console`.
 * @returns {Promise<void>}
 */
export async function buildConsole() {
  await generateTypes();
  const { metafile } = await build({
    entryPoints: { console: 'console/main.tsx', graphiql: 'console/graphiql/main.tsx', icon: 'console/icon.svg' },
    outdir: OUTPUT,
    entryNames: '[name]-[hash]',
    chunkNames: 'chunk-[hash]',
    // ELK comes minified, and runs as a worker of its own.
    loader: { '.min.js': 'file', '.woff2': 'file', '.svg': 'copy' },
    bundle: true,
    splitting: true,
    minify: true,
    format: 'esm',
    target: ['chrome123', 'firefox120', 'safari17.5'],
    legalComments: 'none',
    metafile: true,
  });
  const files = Object.keys(metafile.outputs).map((path) => basename(path));
  await Promise.all([
    ...Object.entries(PAGES).map(([name, source]) => writePage(source, `${OUTPUT}/${name}`, files)),
    writeNotices(metafile, `${OUTPUT}/NOTICES.txt`),
  ]);
}
