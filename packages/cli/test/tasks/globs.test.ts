import { appendFileSync, symlinkSync, writeFileSync } from 'node:fs';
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
  [['src', '!src/**/*.ts', 'src/b.ts'], 'bd'],
  [['src', '!src/*/'], 'bcy'],
  [['src/*/'], 'd'],
  [['src/**/*/'], 'd'],
  [['a.ts', '**/(g)/*.[jt]s'], 'ae'],
  [['a.ts', '*/(g)'], 'ae'],
  [['*/@(b|z).ts', '*/@(.c).ts'], 'bc'],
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

test('a glob that would leave its base through braces is refused', async () => {
  const t = () => tool({ contextDirectory: path('app'), inputs: ['{src,../lib}/**'], run() {} });
  const { run, path } = inFolder({ tools: { t } }, { 'app/src/a': '', 'lib/b': '' });
  expect((await run('t')).stderr).toContain('write a glob for each place');
});

test.runIf(process.platform === 'linux')('an input whose name is not UTF-8 is not passed over', async () => {
  const over = (inputs: string[]) => () => tool({ contextDirectory: path('src'), inputs, run() {} });
  const { run, path } = inFolder({ tools: { all: over(['.']), some: over(['*.ts']) } }, { 'src/a.ts': '' });
  writeFileSync(Buffer.concat([Buffer.from(path('src/caf')), Buffer.from([0xe9])]), '');
  expect((await run('all')).stderr).toContain('is not UTF-8');
  expect((await run('some')).exitCode).toBe(0);
});
