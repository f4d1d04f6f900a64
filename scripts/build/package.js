// Builds the package in the working directory. `dist/name.js` in its `exports` or `bin` comes from `src/name.ts`.
import { execFileSync } from 'node:child_process';
import { chmodSync, existsSync, readFileSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, isAbsolute, join } from 'node:path';
import { build } from 'rolldown';
import { buildAddon } from './addon.js';
import { inlineScript } from './inline-script.js';

/** @type {{ exports: Record<string, { default: string }>, bin?: Record<string, string> }} */
const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
const executables = Object.values(manifest.bin ?? {});
const names = [...Object.values(manifest.exports).map((entry) => entry.default), ...executables]
  .map((file) => /^\.\/dist\/(.+)\.js$/.exec(file)?.[1])
  .filter((name) => name !== undefined);

rmSync('dist', { recursive: true, force: true });

// Each file that Node loads costs start-up time, so a package becomes as few files as its entries allow.
await build({
  input: Object.fromEntries(names.map((name) => [name, `src/${name}.ts`])),
  platform: 'node',
  plugins: [inlineScript],
  external: (id, importer) => importer !== undefined && !id.startsWith('.') && !isAbsolute(id),
  preserveEntrySignatures: 'allow-extension',
  transform: { target: 'node20.19' },
  output: { dir: 'dist', chunkFileNames: '[name]-[hash].js', comments: false, polyfillRequire: false },
});
for (const file of executables) if (file.startsWith('./dist/')) chmodSync(file, 0o755);

const tsc = join(dirname(createRequire(import.meta.url).resolve('typescript/package.json')), 'bin/tsc');
const declarations = '--noEmit false --declaration --emitDeclarationOnly --rootDir src --outDir dist/types';
execFileSync(process.execPath, [tsc, ...declarations.split(' ')], { stdio: 'inherit' });

if (existsSync('native')) buildAddon({ sources: 'native', output: 'dist/native' });
