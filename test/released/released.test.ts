import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { describe, expect, test } from 'vitest';
import { writeFiles } from '../../test-support/files.ts';
import { watch } from '../../test-support/program.ts';
import { scratch } from '../../test-support/scratch.ts';

const SEALS = { c0ed0b5: '8900015eee5384c11e212a15cd62398d3fbe7ec355a7177f455c28d30b7613c2' };

const inRepository = (...parts) => join(import.meta.dirname, '../..', ...parts);
const BROOD = inRepository('entry/brood.cjs');
const TSC = inRepository('node_modules/typescript/bin/tsc');

function node(cwd: string, ...args: string[]) {
  const env = { ...process.env, XDG_CACHE_HOME: scratch()(), BROOD_PATH: '', npm_config_loglevel: 'silent' };
  return watch(spawn(process.execPath, args, { cwd, env, stdio: ['ignore', 'pipe', 'pipe'] })).ended;
}

/** A copy of a release's folder, in which today's packages are installed. */
function installed(release: string) {
  const path = scratch();
  cpSync(join(import.meta.dirname, release), path(), { recursive: true });
  symlinkSync(inRepository('node_modules'), path('node_modules'));
  return path;
}

const runProgram = (path, name) => node(path(), '--import=tsx', `programs/${name}`);

function sealOf(folder: string) {
  const entries = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((it) => it.isFile());
  const files = entries.map((entry) => relative(folder, join(entry.parentPath, entry.name))).sort();
  const contents = files.map((file) => [file, readFileSync(join(folder, file), 'utf8')]);
  return createHash('sha256').update(JSON.stringify(contents)).digest('hex');
}

describe.each(Object.entries(SEALS))('what was written against %s', (release, seal) => {
  test('is unedited', () => {
    expect(sealOf(join(import.meta.dirname, release))).toBe(seal);
  });

  test('compiles', async () => {
    expect(await node(installed(release)(), TSC)).toMatchObject({ stdout: '', exitCode: 0 });
  });

  test.each(readdirSync(join(import.meta.dirname, release, 'programs')))('runs: %s', async (name) => {
    const ended = await runProgram(installed(release), name);
    expect(ended).toMatchObject({ stdout: 'done\n', stderr: '', exitCode: 0 });
  });
});

test.each([
  ['release --tag latest', 'built\nsqlite up 7 two tables\nreleased latest\n'],
  ['db:migrate --to=1', 'built\nsqlite up 1 two tables\n'],
  ['where', '.brood where.ts north awaited\n'],
  ['do ops status , ops status web', 'ops/status all\nops/status web\n'],
  ['hello', /hello from npm\n$/],
  ['do build , clean --dry-run', /build\.log/],
  ['system tools --json', /Publish the package/],
])('the tool files of c0ed0b5 run with nothing installed: brood %s', async (line, printed) => {
  const project = scratch()();
  cpSync(join(import.meta.dirname, 'c0ed0b5/project'), project, { recursive: true });
  const stdout = typeof printed === 'string' ? printed : expect.stringMatching(printed);
  expect(await node(project, BROOD, ...line.split(' '))).toMatchObject({ stdout, exitCode: 0 });
});

test('a library can extend Cli, and name it in its declarations', async () => {
  const path = scratch({
    'package.json': '{ "type": "module" }',
    'library.ts': `import { Cli, type Context } from '@brood/cli';
      export class Mine extends Cli { override get name() { return super.name + '!'; } }
      export const cli = new Cli().child();
      export const of = (context: Context) => context.cli;
      declare module '@brood/cli' { interface Cli { added(): void } }
      export const use = (context: Context) => context.cli.added();
      export const nameOf = (value: Cli | string) => (value instanceof Cli ? value.name : value);`,
  });
  // A copy, since the compiler would name a linked package's files by a relative path.
  for (const name of ['package.json', 'dist/types'])
    cpSync(inRepository('packages/cli', name), path(`node_modules/@brood/cli/${name}`), { recursive: true });
  for (const name of ['@types', '@brood/runner'])
    symlinkSync(inRepository('node_modules', name), path(`node_modules/${name}`));
  const flags = '--strict --declaration --skipLibCheck --types node --module nodenext'.split(' ');
  expect(await node(path(), TSC, ...flags, 'library.ts')).toMatchObject({ stdout: '', exitCode: 0 });
  expect(readFileSync(path('library.d.ts'), 'utf8')).toContain('const cli: Cli;');
});

describe('the guards fail', () => {
  test('if a released program is edited', () => {
    const folder = scratch()();
    cpSync(join(import.meta.dirname, 'c0ed0b5'), folder, { recursive: true });
    expect(sealOf(folder)).toBe(SEALS.c0ed0b5);
    writeFiles(folder, { 'programs/core.ts': "console.log('done');" });
    expect(sealOf(folder)).not.toBe(SEALS.c0ed0b5);
  });

  test('if a function that the programs use has changed', async () => {
    const path = installed('c0ed0b5');
    const real = inRepository('packages/runner/dist');
    writeFiles(path('programs/node_modules/@brood/runner'), {
      'package.json': '{ "type": "module" }',
      'index.js': `export * from '${real}/index.js'; export const capture = async () => 0;`,
      'index.d.ts': `export * from '${real}/types/index.js'; export function capture(): Promise<number>;`,
    });
    expect((await node(path(), TSC)).stdout).toMatch(/runner\.ts.*Expected 0 arguments/);
    expect((await runProgram(path, 'runner.ts')).stderr).toContain('AssertionError');
  });

  test.each([
    ['an export', 'spawnAndWait\n', 'spawnAndWait\nspawnLater\n', '@brood/core spawnLater'],
    [
      'an inherited option',
      'interface SpawnOptions {\n',
      'interface SpawnOptions {\n    readonly nice?: number;\n',
      '@brood/runner RunOptions.nice',
    ],
  ])('to record the API without %s that was released', async (_, before, after, name) => {
    const path = scratch({ 'api-report.txt': 'as it was' });
    cpSync(inRepository('.brood'), path('.brood'), { recursive: true });
    for (const link of ['node_modules', 'packages']) symlinkSync(inRepository(link), path(link));
    const report = readFileSync(join(import.meta.dirname, 'c0ed0b5/api-report.txt'), 'utf8');
    mkdirSync(path('test/released/earlier'), { recursive: true });
    const record = (released) => {
      writeFileSync(path('test/released/earlier/api-report.txt'), released);
      return node(path(), BROOD, 'check', 'api', '--write');
    };

    expect(await record(report.replace(before, after))).toMatchObject({
      stdout: expect.stringContaining(name),
      exitCode: 1,
    });
    expect(readFileSync(path('api-report.txt'), 'utf8')).toBe('as it was');
    expect(await record(report)).toMatchObject({ exitCode: 0 });
    expect(readFileSync(path('api-report.txt'), 'utf8')).toContain('spawnAndWait');
  });
});
