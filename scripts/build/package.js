// Builds the package in the working directory. `dist/name.js` in its `exports` comes from `src/name.ts`.
// So does the `dist/name.cjs` that an executable in its `bin` loads.
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, isAbsolute, join } from 'node:path';
import { build } from 'rolldown';
import { buildAddon } from './addon.js';
import { inlineScript } from './inline-script.js';

/** @type {{ exports: Record<string, { default: string }>, bin?: Record<string, string> }} */
const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
const names = Object.values(manifest.exports)
  .map((entry) => entry.default)
  .map((file) => /^\.\/dist\/(.+)\.js$/.exec(file)?.[1])
  .filter((name) => name !== undefined);

rmSync('dist', { recursive: true, force: true });

/** @type {import('rolldown').InputOptions} */
const bundling = {
  platform: 'node',
  plugins: [inlineScript],
  external: (id, importer) => importer !== undefined && !id.startsWith('.') && !isAbsolute(id),
  preserveEntrySignatures: 'allow-extension',
  transform: { target: 'node20.19' },
};

// Each file that Node loads costs start-up time, so a package becomes as few files as its entries allow.
await build({
  ...bundling,
  input: Object.fromEntries(names.map((name) => [name, `src/${name}.ts`])),
  output: { dir: 'dist', chunkFileNames: '[name]-[hash].js', comments: false, polyfillRequire: false },
});

/**
 * Rolldown takes what `require` returns for a dependency's default export, which is wrong for an ES module.
 * Without the second argument, its helper heeds the `__esModule` mark that Node gives those.
 * @type {import('rolldown').Plugin}
 */
const defaultExports = {
  name: 'default-exports',
  renderChunk: (code) => code.replace(/(__toESM\(\w+), 1\)/g, '$1)'),
};

// An executable is CommonJS, which spares it the start of Node's module loader: a third of what it adds to Node.
for (const name of Object.keys(manifest.bin ?? {})) {
  const files = { entryFileNames: '[name].cjs', chunkFileNames: '[name]-[hash].cjs' };
  await build({
    ...bundling,
    input: `src/${name}.ts`,
    output: { ...files, dir: 'dist', format: 'cjs', comments: false, plugins: [defaultExports] },
  });
}

const tsc = join(dirname(createRequire(import.meta.url).resolve('typescript/package.json')), 'bin/tsc');
const declarations = '--noEmit false --declaration --emitDeclarationOnly --rootDir src --outDir dist/types';
execFileSync(process.execPath, [tsc, ...declarations.split(' ')], { stdio: 'inherit' });

if (existsSync('native')) buildAddon({ sources: 'native', output: 'dist/native' });
