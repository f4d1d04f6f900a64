// Builds the package in the working directory. `dist/name.js` in its `exports` comes from `src/name.ts`.
// `dist/name.cjs` comes from `src/executable/name.ts`.
import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, isAbsolute, join } from 'node:path';
import { build } from 'rolldown';
import { buildAddon } from './addon.js';
import { firstUse } from './first-use.js';
import { inlineScript } from './inline-script.js';
import { bundledLibraries } from './libraries.js';
import { RARELY_USED } from './rarely-used.js';
import { threadCode } from './thread-code.js';

/** @type {{ exports: Record<string, { default: string }> }} */
const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
const names = Object.values(manifest.exports)
  .map((entry) => entry.default)
  .map((file) => /^\.\/dist\/(.+)\.js$/.exec(file)?.[1])
  .filter((name) => name !== undefined);

rmSync('dist', { recursive: true, force: true });

/** @type {import('rolldown').InputOptions} */
const bundling = {
  platform: 'node',
  external: (id, importer) => importer !== undefined && !id.startsWith('.') && !isAbsolute(id),
  transform: { target: 'node20.19' },
};

/**
 * One other character would double the size of a file's text in memory, and the launcher reads the program as Latin-1.
 * @type {import('rolldown').Plugin}
 */
const onlyAscii = {
  name: 'only-ascii',
  generateBundle(_, files) {
    for (const file of Object.values(files)) {
      if (file.type !== 'chunk') continue;
      file.code = file.code.replace(
        /[\x80-\uffff]/g,
        (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`,
      );
    }
  },
};

/**
 * @param {string[]} entries
 * @param {import('rolldown').Plugin[]} plugins
 */
const buildModules = (entries, plugins = []) =>
  build({
    ...bundling,
    plugins: [inlineScript, threadCode, onlyAscii, ...plugins],
    // What several entries share goes in a file of its own, or it would become an export of one of them.
    preserveEntrySignatures: entries.length > 1 ? 'strict' : 'allow-extension',
    input: Object.fromEntries(entries.map((name) => [name, `src/${name}.ts`])),
    output: { dir: 'dist', chunkFileNames: '[name]-[hash].js', comments: false, polyfillRequire: false },
  });

/** @param {string} name */
async function buildMain(name) {
  const lists = RARELY_USED[basename(process.cwd())];
  await buildModules([name], lists && [await firstUse(`src/${name}.ts`, lists)]);
}

/** @type {import('rolldown').Plugin} */
const fromInternal = {
  name: 'from-internal',
  resolveId: (_, importer) => (importer ? { id: './internal.js', external: true } : undefined),
};

/** @type {import('rolldown').Plugin} */
const onIndex = {
  name: 'on-index',
  resolveId: (id) => (id.endsWith('./index.ts') ? { id: './index.js', external: true } : undefined),
};

// Each file that Node loads costs start-up time, so a package becomes as few files as its entries allow.
// Where other packages build on it, they load its code as one file, and `index` re-exports the public part.
if (names.includes('internal')) {
  await buildMain('internal');
  await buildModules(['index'], [fromInternal]);
} else if (names.includes('remote')) {
  // It is built on the main entry, which then stays one file.
  await buildMain('index');
  await buildModules(['remote'], [onIndex]);
} else {
  await buildModules(names);
}

/**
 * Rolldown takes what `require` returns for a dependency's default export, which is wrong for an ES module.
 * Without the second argument, its helper heeds the `__esModule` mark that Node gives those.
 * @type {import('rolldown').Plugin}
 */
const defaultExports = {
  name: 'default-exports',
  renderChunk: (code) => code.replace(/(__toESM\(\w+), 1\)/g, '$1)'),
};

/** These hold the libraries that they use, which are hundreds of files when installed. */
const LIBRARIES = ['compiler.ts', 'resolver.ts'];

// An executable is CommonJS, which spares it the start of Node's module loader and lets its bytecode be kept.
for (const file of existsSync('src/executable') ? readdirSync('src/executable') : []) {
  const files = { entryFileNames: '[name].cjs', chunkFileNames: '[name]-[hash].cjs' };
  const holdsLibraries = LIBRARIES.includes(file);
  await build({
    ...bundling,
    ...(holdsLibraries && bundledLibraries(file)),
    preserveEntrySignatures: 'allow-extension',
    input: `src/executable/${file}`,
    output: {
      ...files,
      dir: 'dist',
      format: 'cjs',
      comments: false,
      plugins: holdsLibraries ? [defaultExports] : [defaultExports, onlyAscii],
      ...(holdsLibraries && { minify: true }),
    },
  });
}

const tsc = join(dirname(createRequire(import.meta.url).resolve('typescript/package.json')), 'bin/tsc');
const declarations = '--noEmit false --declaration --emitDeclarationOnly --rootDir src --outDir dist/types';
execFileSync(process.execPath, [tsc, ...declarations.split(' ')], { stdio: 'inherit' });

// Only this machine's. ship.js adds the others to a package that is being packed.
const obstacle = existsSync('native') && buildAddon({ sources: 'native', output: 'dist/native' });
if (obstacle)
  console.warn(`The native engine was not built: ${obstacle}. Brood will use the portable engine.`);
