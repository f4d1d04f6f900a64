import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { printing, project, toolFile } from '../support/project.ts';

const FEATURES = `import { tool, type Tool } from '@brood/cli';
import { capture } from '@brood/runner';
import { basename } from 'node:path';
import data from './data.json' with { type: 'json' };
import { Level } from './lib/level.ts';
import esm from 'esm-package';
import cjs, { named } from 'cjs-package';
const echoed = await capture(['printf', 'awaited']);
class Box { constructor(readonly value: number) {} }
export default tool({
  run: ({ print }) => print(Level.High, new Box(2).value, data.a, esm, cjs.named, named, echoed, basename(import.meta.url)),
}) satisfies Tool;`;

test.each([
  ['ESM', { 'package.json': '{"type":"module"}' }],
  ['CommonJS', { 'package.json': '{"type":"commonjs"}' }],
  ['not a Node project', {}],
])('TypeScript runs with no Brood installed, where the project is %s', async (_, manifest) => {
  const { output } = project({
    ...manifest,
    '.brood.ts': FEATURES,
    'data.json': '{"a":3}',
    'lib/level.ts': 'export enum Level { Low, High }',
    'node_modules/esm-package/package.json': '{"type":"module","exports":{"import":"./a.js"}}',
    'node_modules/esm-package/a.js': 'export default 4;',
    'node_modules/cjs-package/index.js': 'exports.named = 5;',
  });
  for (const _ of ['cold', 'warm']) expect(await output('')).toBe('1 2 3 4 5 5 awaited .brood.ts');
});

test("a tool's imports are the running Brood's, so its errors are instances of them", async () => {
  const run = "await exec.run('exit 1').catch((error) => print(error instanceof FailedError))";
  const { output } = project({
    '.brood.ts': toolFile(run, 'mixins: [exec()]', "import { FailedError } from '@brood/runner';"),
  });
  expect(await output('')).toBe('true');
});

test('a module that two tools import is loaded once, and an edit to it takes effect', async () => {
  const user = toolFile('print(count())', '', "import { count } from './.lib/count.ts';");
  const counter = (from) => `let n = ${from}; export const count = () => ++n;`;
  const { output, path } = project({
    '.brood/a.ts': user,
    '.brood/b.ts': user,
    '.brood/.lib/count.ts': counter(0),
  });
  expect(await output('do -q a , b')).toBe('1\n2');
  writeFileSync(path('.brood/.lib/count.ts'), counter(5));
  expect(await output('a')).toBe('6');
});

test.each([
  ['a syntax error', '\n\nconst = 1;', /syntax error.*\n {2}at .*a\.ts:3\n/],
  ['no default export', 'export const a = 1;', /no default export.*\n {2}at .*a\.ts:1\n/],
  ['a default export that is no tool', 'export default 5;', /expected a tool.*\n {2}at .*a\.ts/],
  ['a missing import', "\nimport './absent.ts';", /cannot find "\.\/absent\.ts"\n {2}at .*a\.ts:2\n/],
  ['a missing package', "\nimport 'absent';", /is it installed\?\n {2}at .*a\.ts:2\n/],
  ['a bad definition', toolFile('1', "\nflags: { a: flag('a') }"), /bad definition.*\n {2}at .*a\.ts:4\n/],
  ['a throw', toolFile("throw new Error('mine')", '', 'interface A {\n a: 1\n}'), /mine\n {2}at .*a\.ts:6\n/],
  ['a legacy code page', Buffer.from("\n\n'caf\xe9'", 'latin1'), /legacy code page.*\n {2}at .*a\.ts:3\n/],
])('%s names the file and line', async (_, source, message) => {
  expect(await project({ '.brood/a.ts': source }).brood('a')).toMatchObject({
    exitCode: 1,
    stderr: expect.stringMatching(message),
  });
});

describe('a file acts as the plain one', () => {
  const plain = `#!/usr/bin/env brood\n${toolFile('print(JSON.stringify(`é漢\n`))')}`;

  test.each([
    ['with a byte-order mark', `\ufeff${plain}`],
    ['with CRLF', plain.replaceAll('\n', '\r\n')],
    ['as UTF-16', Buffer.from(`\ufeff${plain}`, 'utf16le')],
    ['as big-endian UTF-16', Buffer.from(`\ufeff${plain}`, 'utf16le').swap16()],
    ['as UTF-16 with no mark', Buffer.from(plain, 'utf16le')],
  ])('%s', async (_, source) => {
    expect(await project({ '.brood.ts': source }).output('')).toBe('"é漢\\n"');
  });

  test('in a path with spaces, # and accents', async () => {
    const cwd = 'a b/#1 (é) %20?';
    const { output } = project({
      [`${cwd}/.brood/é.ts`]: "export { default } from './.lib/x.ts';",
      [`${cwd}/.brood/.lib/x.ts`]: plain,
    });
    expect(await output('é', { cwd })).toBe('"é漢\\n"');
  });
});

test('a cache that is damaged, deleted or unwritable changes nothing', async () => {
  const { output, home } = project({ '.brood.ts': printing('right') });
  await output('');
  const [entry] = readdirSync(home('.cache/brood/modules')).map((name) =>
    home(`.cache/brood/modules/${name}`),
  );
  const damages = [
    () => writeFileSync(entry, readFileSync(entry, 'utf8').replace(/(.*)right/s, '$1wrong')),
    () => writeFileSync(entry, '["cut'),
    () => rmSync(home('.cache'), { recursive: true }),
    () => rmSync(home('.cache'), { recursive: true }) ?? writeFileSync(home('.cache'), ''),
  ];
  for (const damage of damages) {
    damage();
    expect(await output('')).toBe('right');
  }
});
