import { readdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { capture } from '@brood/runner';
import { expect, test } from 'vitest';
import { scratch } from '../../../test-support/scratch.ts';

const modules = join(import.meta.dirname, '../../../node_modules');
const node = process.execPath;
const tsx = [node, join(modules, 'tsx/dist/cli.mjs')];

/** Inner functions and classes are what compilers add their helpers to. */
const application = (worker) => `
  import { readFileSync } from 'node:fs';
  import { captureSync, isolate, isolateResult } from '@brood/runner';
  const work = async (n) => {
    class Box { size = n; }
    const grow = (box) => box.size + 1;
    return (await import('node:path')).basename('/a/' + grow(new Box()));
  };
  Promise.all([
    isolate(work, { args: [1] }),
    isolate({ module: './${worker}', export: 'twice' }, { args: [2], cwd: '/' }),
    isolateResult(() => readFileSync('x')).then(({ error }) => error.name),
    isolateResult(() => { for (;;); }, { timeout: 300 }).then(({ error }) => error.name),
    isolate(() => process.stdout.write('printed ')),
    captureSync(['printf', 'sync']),
  ]).then((values) => console.log(values.join()));`;

const EXPECTED = 'printed 2,4,SerializationError,TimeoutError,true,sync\n';

function project() {
  const path = scratch({
    'my (app)/main.mjs': application('worker.mjs'),
    'my (app)/main.mts': application('worker.mts'),
    'my (app)/main.ts': application('worker.mts'),
    'my (app)/worker.mjs': 'export const twice = (n) => 2 * n;',
    'my (app)/worker.mts': 'enum Factor { two = 2 } export const twice = (n: number) => Factor.two * n;',
  });
  symlinkSync(modules, path('my (app)/node_modules'));
  return (name = '') => path(`my (app)/${name}`);
}

test.each([
  ['plain Node', [node, 'main.mjs']],
  ['tsx', [...tsx, 'main.mts']],
  ['tsx, as CommonJS', [...tsx, 'main.ts']],
  ['node --import tsx', [node, '--import', 'tsx', 'main.mts']],
  ['node -e', [node, '--input-type=module', '-e', application('worker.mjs')]],
])('it works under %s', async (_host, command) => {
  expect(await capture(command, { cwd: project()() })).toBe(EXPECTED);
});

test.each([
  ['mjs', ['--format=esm']],
  ['cjs', ['--format=cjs', '--minify', '--keep-names']],
])('it works in an application bundled to one .%s file with %j', async (extension, flags) => {
  const path = project();
  const bundle = path(`bundle.${extension}`);
  await capture([
    join(modules, '.bin/esbuild'),
    path('main.mjs'),
    '--bundle',
    '--platform=node',
    `--outfile=${bundle}`,
    ...flags,
  ]);
  rmSync(path('node_modules'));
  expect(await capture([node, bundle], { env: { BROOD_ENGINE: null } })).toBe(EXPECTED);
});

test('the process gets the flags that decide how code loads, and no others', async () => {
  const show =
    "require('@brood/runner').isolate(() => process.execArgv).then((flags) => console.log(flags.slice(0, -2).join()))";
  const flags = [
    '-C',
    'custom',
    '--title',
    'parent',
    '--max-old-space-size=200',
    '--stack-trace-limit=20',
    '--no-warnings',
  ];
  const stdout = await capture([node, ...flags, '-e', show], { cwd: project()() });
  expect(stdout).toBe('-C,custom,--max-old-space-size=200,--no-warnings\n');
});

test('its program is in a file of its own, which adds no export to the package', async () => {
  const dist = join(import.meta.dirname, '../dist');
  const holders = readdirSync(dist).filter(
    (file) => file.endsWith('.js') && readFileSync(join(dist, file), 'utf8').includes('BROOD_ISOLATE'),
  );
  expect(holders).toEqual([expect.stringMatching(/^run-isolated-/)]);
  expect(Object.keys(await import('@brood/runner')).filter((name) => name.length < 2)).toEqual([]);
});
