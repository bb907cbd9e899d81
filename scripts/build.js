import { execFile } from 'node:child_process';
import { chmod, mkdir, readFile, rm, writeFile } from 'node:fs/promises';
import { resolve } from 'node:path';
import { promisify } from 'node:util';
import { build } from 'esbuild';
import { buildConsole } from './build-console.js';
import { writeNotices } from './notices.js';
import { CONSOLE_LIBRARIES, provide, SERVER_LIBRARIES } from './packages.js';
import { together } from './run.js';
import { BUILD_STAMP, sourceDigest } from './stamps.js';

const DEPENDENCIES = Object.keys(JSON.parse(await readFile('package.json', 'utf8')).dependencies);

/**
 * All but the `dependencies` is bundled. So is the older copy of Temporal's helpers that its `envconfig` brings.
 * Chevrotain must stay among the bundled: its 700 modules would slow each command's start.
 */
const externalPackages = /** @satisfies {import('esbuild').Plugin} */ ({
  name: 'external-packages',
  setup(builder) {
    builder.onResolve({ filter: new RegExp(`^(${DEPENDENCIES.join('|')})(/|$)`) }, ({ path, importer }) =>
      importer.includes('/node_modules/@temporalio/') ? undefined : { path, external: true },
    );
  },
});

/** `fse check` runs at each save, and loading the twenty chunks that it would share takes a tenth of its time. */
const checkApart = /** @satisfies {import('esbuild').Plugin} */ ({
  name: 'check-apart',
  setup(builder) {
    builder.onResolve({ filter: /\/commands\/check\.js$/ }, () => ({ path: './check.js', external: true }));
  },
});

/**
 * @param {Record<string, string>} entryPoints
 * @returns {Promise<import('esbuild').Metafile>}
 */
async function bundleForNode(entryPoints) {
  const { metafile } = await build({
    entryPoints,
    outdir: 'dist',
    chunkNames: 'chunks/[name]-[hash]',
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    target: 'node20',
    metafile: true,
    // Bundled CommonJS asks for Node's own modules with `require`.
    banner: {
      js: "import { createRequire as requireAt } from 'node:module'; const require = requireAt(import.meta.url);",
    },
    plugins: [externalPackages, checkApart],
  });
  return metafile;
}

/** @returns {Promise<void>} */
async function buildNodeCode() {
  const shared = await bundleForNode({
    fse: 'src/cli/main.ts',
    index: 'src/index.ts',
    testing: 'src/testing/index.ts',
  });
  const check = await bundleForNode({ check: 'src/cli/commands/check.ts' });
  await chmod('dist/fse.js', 0o755);
  await writeNotices({ ...shared, inputs: { ...shared.inputs, ...check.inputs } }, 'dist/NOTICES.txt');
}

/**
 * Apart from the rest, so that a page that imports it gets no chunk of theirs.
 * @returns {Promise<void>}
 */
async function buildClient() {
  await build({
    entryPoints: { client: 'src/client/index.ts' },
    outdir: 'dist',
    bundle: true,
    format: 'esm',
    target: 'es2022',
    packages: 'external',
  });
}

/** @returns {Promise<void>} */
async function buildWorkflows() {
  // Loaded late, so that the installs have begun.
  const { bundleWorkflowCode, DefaultLogger } = await import('@temporalio/worker');
  const { code } = await bundleWorkflowCode({
    workflowsPath: resolve('worker/workflows/index.ts'),
    workflowInterceptorModules: [resolve('worker/workflows/interceptors.ts')],
    preloadModules: [resolve('worker/workflows/shared.ts')],
    logger: new DefaultLogger('WARN'),
  });
  // Each workflow thread keeps the source map in memory, and stack traces need only its positions.
  const lean = code.replace(/(\/\/# sourceMappingURL=data:[^,]+,)(\S+)\s*$/, (_, prefix, map) => {
    const { sourcesContent, ...positions } = JSON.parse(Buffer.from(map, 'base64').toString());
    return prefix + Buffer.from(JSON.stringify(positions)).toString('base64');
  });
  await writeFile('dist/workflows.js', lean);
}

/** @returns {Promise<void>} */
async function buildDeclarations() {
  await promisify(execFile)(process.execPath, ['node_modules/typescript/bin/tsc', '-p', 'tsconfig.types.json']).catch(
    (error) => {
      throw new Error(error.stdout || error.message);
    },
  );
}

const digest = sourceDigest();
await rm('dist', { recursive: true, force: true });
await mkdir('dist');
await together([
  provide(SERVER_LIBRARIES).then(() => together([buildNodeCode(), buildDeclarations()])),
  provide(CONSOLE_LIBRARIES).then(buildConsole),
  buildClient(),
  buildWorkflows(),
]);
await writeFile(BUILD_STAMP, digest);
