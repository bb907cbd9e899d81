import { readFile, writeFile } from 'node:fs/promises';
import { basename } from 'node:path';
import { build } from 'esbuild';
import { consoleOperations } from './console-operations.js';
import { writeNotices } from './notices.js';

const OUTPUT = 'dist/console';
const PAGES = { 'index.html': 'console/index.html', 'graphiql.html': 'console/graphiql/index.html' };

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
 * Bundles the console and GraphiQL into `dist/console`.
 * @returns {Promise<void>}
 */
export async function buildConsole() {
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
    plugins: [consoleOperations],
  });
  const files = Object.keys(metafile.outputs).map((path) => basename(path));
  await Promise.all([
    ...Object.entries(PAGES).map(([name, source]) => writePage(source, `${OUTPUT}/${name}`, files)),
    writeNotices(metafile, `${OUTPUT}/NOTICES.txt`),
  ]);
}
