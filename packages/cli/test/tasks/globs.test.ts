import { appendFileSync, symlinkSync } from 'node:fs';
import { tool } from '@brood/cli';
import { expect, test } from 'vitest';
import { inFolder } from '../support/tools.ts';

const FILES = [
  'app/a.ts',
  'app/src/b.ts',
  'app/src/.c.ts',
  'app/src/x\ny.ts',
  'app/src/deep/d.md',
  'app/[id]/(g)/e.ts',
  'app/node_modules/m/f.ts',
  'lib/g.ts',
];

test.each([
  [['**/*.ts'], 'abcye'],
  [['*.ts'], 'a'],
  [['.'], 'abcyde'],
  [['./src/'], 'bcyd'],
  [['src/*'], 'bcyd'],
  [['src/**', '!**/*.ts'], 'd'],
  [['!src/deep', 'src'], 'bcy'],
  [['{*.ts,src/deep/*}'], 'ad'],
  [['s?c/[b-z].ts'], 'b'],
  [['[id]/(g)/**'], 'e'],
  [['node_modules/m', '../lib/*.ts'], 'fg'],
  [['**/node_modules/**/*.ts'], 'f'],
])('the inputs %j are the files %s', async (inputs, letters) => {
  let runs = 0;
  const t = (folder: string) => tool({ contextDirectory: folder, inputs, run: () => runs++ });
  const { run, path } = inFolder(
    { tools: { t: () => t(path('app')) } },
    Object.fromEntries(FILES.map((name) => [name, ''])),
  );
  symlinkSync('.', path('app/src/loop'));
  symlinkSync('nowhere', path('app/src/broken.ts'));
  await run('t');
  let seen = '';
  for (const name of FILES) {
    const before = runs;
    appendFileSync(path(name), 'x');
    await run('t');
    if (runs > before) seen += name.at(-4);
  }
  expect(seen).toBe(letters);
});
