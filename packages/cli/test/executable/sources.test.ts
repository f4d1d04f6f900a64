import { chmodSync, chownSync, symlinkSync } from 'node:fs';
import { Cli } from '@brood/cli';
import { describe, expect, test } from 'vitest';
import { testAsRoot } from '../../../../test-support/root.ts';
import { scratch } from '../../../../test-support/scratch.ts';
import { printing, project, toolFile } from '../support/project.ts';
import { call } from '../support/tools.ts';

const OPENED =
  "import { tool } from '@brood/cli'; console.log('opened', import.meta.filename); export default tool({});";

test('the nearest definition wins, then parents, BROOD_PATH and the built-ins', async () => {
  const { output, path } = project({
    'top/sub/.brood/a.ts': printing('near a'),
    'top/.brood/a.ts': printing('far a'),
    'top/.brood/b.mjs':
      "import { tool } from '@brood/cli'; export default tool({ run: (c) => c.print(c.contextDirectory) });",
    'global/.brood.mts': toolFile(
      '',
      "tools: { b: tool({ run() {} }), do: tool({ run: ({ print }) => print('my do') }) }",
    ),
  });
  const where = { cwd: 'top/sub', env: { BROOD_PATH: `/absent:${path('global')}` } };
  expect(await Promise.all(['a', 'b', 'do'].map((line) => output(line, where)))).toEqual([
    'near a',
    path('top'),
    'my do',
  ]);
  expect(await output('--tools', where)).toMatch(
    /from \.\/:\n {2}a\n.*top:\n {2}b\n.*global:\n {2}do\n.*system/s,
  );
});

test('a directory has an index, a preload, data, shared code and hidden tools', async () => {
  const { output, brood } = project({
    '.brood/.preload.ts': "Object.assign(globalThis, { order: ['preload'] });",
    '.brood/.lib/name.ts': "export const name: string = 'lib';",
    '.brood/.data/a': 'far',
    '.brood/.data/b': 'far',
    '.brood/_hidden.ts': printing('hidden'),
    '.brood/db/.brood.ts': toolFile('', "desc: 'Database', values: { v: order.push('index') }"),
    '.brood/db/.data/a': 'near',
    '.brood/db/show.ts': toolFile(
      "print(...order, name, context.values.v, ...['a', 'b'].map((file) => readFileSync(context.findData(file), 'utf8')))",
      '',
      "import { readFileSync } from 'node:fs'; import { name } from '../.lib/name.js';",
    ),
  });
  expect([await output('db:show'), await output('_hidden')]).toEqual([
    'preload index lib 2 near far',
    'hidden',
  ]);
  expect(await output('--tools')).toMatch(/^Tools from \.\/:\n {2}db +Database\n {2}db show\n\n/);
  for (const line of ['.lib name', '.preload', 'db ../_hidden']) expect((await brood(line)).exitCode).toBe(2);
});

test('running a tool opens only the files on the way to it', async () => {
  const { output, path } = project({
    ...Object.fromEntries(
      ['.brood.ts', 'a/.brood.ts', 'a/other.ts', 'other.ts', 'else/.brood.ts'].map((name) => [
        `.brood/${name}`,
        OPENED,
      ]),
    ),
    '.brood/a/b.ts': printing('b'),
  });
  expect(await output('a b')).toBe(
    `opened ${path('.brood/.brood.ts')}\nopened ${path('.brood/a/.brood.ts')}\nb`,
  );
});

test('truncateLoadPath keeps parents from being opened', async () => {
  const { output } = project({
    '.brood.ts': OPENED,
    'sub/.brood.ts': printing('own', 'truncateLoadPath: true'),
  });
  expect(await output('', { cwd: 'sub' })).toBe('own');
});

test('contextDirectory is relative to the file that sets it', async () => {
  const { output, path } = project({
    '.brood/a.ts': toolFile('print(context.contextDirectory)', "contextDirectory: '../web'"),
  });
  expect(await output('a')).toBe(path('web'));
});

test.each([
  ['>=0.0.1', 0, ''],
  ['*', 0, ''],
  ['>=999', 1, 'require version >=999'],
  ['new', 1, 'must be a range'],
])('requiresVersion %s', async (range, exitCode, message) => {
  const { brood } = project({ '.brood.ts': printing('', `requiresVersion: '${range}'`) });
  expect(await brood('')).toMatchObject({ exitCode, stderr: expect.stringContaining(message) });
});

test('a broken file spares its siblings and the listing, and a link that loops ends it', async () => {
  const { output, path } = project({
    '.brood/bad.ts': 'export default {',
    '.brood/ns/good.ts': printing('good'),
  });
  symlinkSync('..', path('.brood/ns/loop'));
  symlinkSync('self', path('.brood/self'));
  expect(await output('ns good')).toBe('good');
  expect(await output('--tools')).toMatch(/bad +Cannot be loaded: syntax error.*ns good\n\n/s);
});

test('load and loadPackage mount tools, whose needs look among their own first', async () => {
  const { output, brood } = project({
    '.brood.ts': toolFile(
      '',
      "tools: { one: load('./more/one'), pkg: loadPackage('@a/tools'), none: loadPackage('absent'), first: tool({ run() {} }) }",
    ),
    'more/one.ts': printing('one'),
    'node_modules/@a/tools/package.json': '{}',
    'node_modules/@a/tools/.brood/first.ts': printing('first'),
    'node_modules/@a/tools/.brood/second.ts': printing('second', "needs: ['first']"),
  });
  expect([await output('one'), await output('pkg second')]).toEqual(['one', 'first\nsecond']);
  expect((await brood('none')).stderr).toContain('cannot find the package "absent"');
});

test('any Cli can add a file, a directory or a search path of its own name', async () => {
  const path = scratch({
    'file.ts': toolFile('', "tools: { a: tool({ run: (c) => c.print('a') }) }"),
    'dir/b.ts': printing('b'),
    '.acme/c.ts': printing('c'),
  });
  const cli = new Cli()
    .addPath(path('file.ts'))
    .addPath(path('dir'))
    .addSearchPath(path(), { baseName: '.acme' });
  for (const name of ['a', 'b', 'c'])
    expect((await call(cli, name, { env: { XDG_CACHE_HOME: path() } })).stdout).toBe(`${name}\n`);
});

describe('a file that someone else could have left', () => {
  const expectRefusal = async ({ brood, output, path }, why) => {
    const refused = await brood('a', { cwd: 'sub' });
    expect(refused).toMatchObject({ exitCode: 2, stdout: '', stderr: expect.stringMatching(why) });
    expect(await output('a', { cwd: 'sub', env: { BROOD_TRUST: path() } })).toBe('ran');
  };
  const files = { '.brood/a.ts': printing('ran'), 'sub/file': '' };

  test('in a parent that anyone can write to is not run, unless it is trusted', async () => {
    const made = project(files);
    chmodSync(made.path(), 0o777);
    await expectRefusal(made, /anyone can write.*BROOD_TRUST/);
  });

  // Only root can give a file away.
  testAsRoot('under their own name is not run, unless it is trusted', async () => {
    const made = project(files);
    chownSync(made.path('.brood/a.ts'), 12345, 12345);
    await expectRefusal(made, /another user \(id 12345\).*BROOD_TRUST/);
  });
});
