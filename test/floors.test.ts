import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratch } from '../test-support/scratch.ts';

function lint(files: Record<string, string>) {
  const sources = { 'top/a.ts': "import '../left/b.ts';", 'left/b.ts': '', 'right.ts': '', ...files };
  const path = scratch({
    'docs/architecture.md': '## Floors\n\n| one |\n| --- |\n| top/ |\n| left/, right.ts |\n',
    ...Object.fromEntries(Object.entries(sources).map(([name, text]) => [`packages/one/src/${name}`, text])),
  });
  const script = join(import.meta.dirname, '../scripts/lint/floors.js');
  return spawnSync(process.execPath, [script], { cwd: path(), encoding: 'utf8' });
}

test('the lint of floors accepts imports that point down', () => {
  expect(lint({})).toMatchObject({ status: 0, stderr: '' });
});

test.each([
  ['a type from above', { 'right.ts': "import type { A } from './top/a.ts';" }, 'right.ts imports top/a.ts'],
  ['an import from the same floor', { 'right.ts': "import('./left/b.ts');" }, 'right.ts imports left/b.ts'],
  ['a folder with no floor', { 'new/c.ts': '' }, 'new has no floor'],
  [
    'a circle within a folder',
    { 'left/b.ts': "export * from './c.ts';", 'left/c.ts': "import type { B } from './b.ts';" },
    'left/b.ts is in a circle',
  ],
])('the lint of floors refuses %s', (_, files, message) => {
  expect(lint(files)).toMatchObject({ status: 1, stderr: expect.stringContaining(message) });
});
