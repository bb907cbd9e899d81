// Holds each import in the source to the table of layers.
import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';

const PURE = ['src/language', 'src/machine', 'src/protocol', 'src/ledger'];
const SHARED = [...PURE, 'src/support', 'src/telemetry'];
const BACKENDS = [...SHARED, 'src/store', 'src/temporal', 'src/recovery'];

/**
 * What each folder may import beside itself. A file goes by the longest entry that fits it.
 * @type {Record<string, string[]>}
 */
const MAY_IMPORT = {
  'src/language': [],
  'src/machine': ['src/language'],
  'src/protocol': ['src/language', 'src/machine'],
  'src/ledger': PURE,
  'src/support': [],
  'src/telemetry': ['src/machine', 'src/protocol'],
  'src/store': [...PURE, 'src/support'],
  'src/temporal': [...PURE, 'src/support'],
  'src/recovery': BACKENDS,
  worker: BACKENDS,
  'worker/workflows': PURE,
  'src/service': BACKENDS,
  schema: [...PURE, 'src/support', 'src/service'],
  'src/server': [...SHARED, 'src/service', 'schema'],
  'src/client': ['src/language/workflow-types.js'],
  console: ['src/client'],
  'src/testing': [...PURE, 'src/support'],
  'src/editor': ['src/language', 'src/support'],
  'src/embedded': ['src/protocol', 'src/support'],
  'src/cli': ['src', 'worker', 'schema'],
  'src/index.ts': [...PURE, 'src/service', 'src/server', 'worker'],
};

/** @type {(path: string, folder: string) => boolean} */
const isIn = (path, folder) => path === folder || path.startsWith(`${folder}/`);

/**
 * @param {string} file
 * @returns {string[]}
 */
function faultsIn(file) {
  const layer = Object.keys(MAY_IMPORT)
    .filter((folder) => isIn(file, folder))
    .sort()
    .at(-1);
  if (!layer) return [`${file} lies in no folder of the table in scripts/check-imports.js`];
  const allowed = [layer, ...(MAY_IMPORT[layer] ?? [])];
  return [...readFileSync(file, 'utf8').matchAll(/(?:from |import |import\()'(\.[^']*)'/g)]
    .map(([, path = '']) => posix.join(posix.dirname(file), path))
    .filter((path) => !isIn(path, 'node_modules') && !allowed.some((folder) => isIn(path, folder)))
    .map((path) => `${file} imports ${path}, but ${layer} may import only ${[...new Set(allowed)].join(', ')}`);
}

const faults = ['src', 'schema', 'worker', 'console']
  .flatMap((root) => readdirSync(root, { recursive: true, encoding: 'utf8' }).map((name) => `${root}/${name}`))
  .filter((file) => /\.tsx?$/.test(file))
  .flatMap(faultsIn);
for (const fault of faults) console.error(fault);
process.exitCode = faults.length > 0 ? 1 : 0;
