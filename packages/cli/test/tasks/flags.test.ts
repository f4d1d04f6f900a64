import { existsSync } from 'node:fs';
import { exec, inOrder, task, tool } from '@brood/cli';
import { secret } from '@brood/runner';
import { expect, test } from 'vitest';
import { project, tasksFile } from '../support/project.ts';
import { inFolder, saying } from '../support/tools.ts';

test('--dry-run shows the plan and the commands, and runs nothing', async () => {
  const tools = {
    done: task('true', { inputs: ['in'] }),
    db: task('touch hit', { service: true, cwd: '.' }),
    code: tool({ inputs: ['not yet'], run: ({ exit }) => exit(9) }),
    t: task(({ exec }) => exec.capture('touch hit'), ['touch', secret('hit')], {
      mixins: [exec()],
      needs: inOrder('done', 'db', 'code'),
    }),
  };
  const { run, path } = inFolder({ tools }, { in: '' });
  await run('done');
  const lines = [
    'done (up to date)',
    '  $ true',
    'db (a service; in .)',
    '  $ touch hit',
    'code (a function)',
    't x',
    '  (a command that is known only when it runs)',
    '  $ touch *** x',
  ];
  expect(await run('do --dry-run t x')).toEqual({ exitCode: 0, stdout: `${lines.join('\n')}\n`, stderr: '' });
  expect(existsSync(path('hit'))).toBe(false);
});

test('--keep-going finishes all that does not depend on a failure, and tells each failure once', async () => {
  const { run } = inFolder({
    tools: {
      bad: task('touch failed; exit 3'),
      worse: tool({ needs: ['late'], run: ({ exit }) => exit(4) }),
      late: task('until [ -e failed ]; do sleep 0.02; done; sleep 0.1; echo late'),
      user: saying('user', { needs: ['bad'] }),
      all: saying('all', { needs: ['user', 'bad', 'worse'] }),
      next: saying('next'),
    },
  });
  const { exitCode, stdout, stderr } = await run('do -q --keep-going all , next');
  expect([exitCode, stdout, stderr.match(/exit code \d/g)]).toEqual([
    3,
    'late\nnext\n',
    ['exit code 3', 'exit code 4'],
  ]);
});

test.each([1, 2])('--jobs %d bounds the tools that work, and those that wait hold no slot', async (jobs) => {
  let [working, most] = [0, 0];
  const toil = async () => {
    most = Math.max(most, ++working);
    await new Promise((done) => setTimeout(done, 20));
    working--;
  };
  const caller = tool({
    parsing: false,
    mixins: [exec()],
    run: ({ exec }) => Promise.all([exec.runTool('w x'), exec.runTool('w y')]).then(toil),
  });
  const w = tool({ parsing: false, run: toil });
  const { run } = inFolder({
    tools: { w, caller, all: tool({ needs: ['w 1', 'w 2', 'w 3', 'caller 1', 'caller 2'], run: toil }) },
  });
  expect([(await run(`do -j ${jobs} all`)).exitCode, most]).toEqual([0, jobs]);
});

const crossing = {
  a: task('echo a1; touch 1; until [ -e 2 ]; do sleep 0.02; done; printf a2'),
  b: task('until [ -e 1 ]; do sleep 0.02; done; echo b1; sleep 0.1; touch 2', { needs: [] }),
  all: tool({ needs: ['a', 'b'] }),
};

test.each([
  ['prefix', /^a \| a1\nb \| b1\na \| a2\n$|^b \| b1\na \| a1\na \| a2\n$/],
  ['group', /^b1\na1\na2\n$|^a1\na2\nb1\n$/],
  ['plain', /^(a1\nb1|b1\na1)\na2$/],
])('--output %s holds for needs that run side by side', async (style, shown) => {
  expect((await inFolder({ tools: crossing }).run(`do --output ${style} all`)).stdout).toMatch(shown);
});

test('--output group keeps every byte of a large output, and leaves a captured tool alone', async () => {
  const t = tool({
    mixins: [exec()],
    run: async ({ exec, print }) => print((await exec.captureTool('w')).length),
  });
  const { run } = inFolder({ tools: { big: task('seq 1500000'), t, w: saying('four') } });
  const { stdout } = await run('do --output group big , t');
  expect(stdout === `${Array.from({ length: 1500000 }, (_, at) => at + 1).join('\n')}\n5\n`).toBe(true);
});

test("the flags work before a tool's name, unless they are the root's", async () => {
  const { output, brood } = project({
    '.brood.ts': tasksFile(
      "t: task('echo', { inputs: ['.brood.ts'] })",
      "flags: { output: flag('--output=X') }, run: ({ print, options }) => print(options.output)",
    ),
  });
  expect(await output('--dry-run t , b')).toBe("t , b\n  $ echo ',' 'b'");
  expect([
    await output('t a -q'),
    await output('-q --force -j 1 t a'),
    await output('--output mine'),
  ]).toEqual(['a', 'a', 'mine']);
  expect(await output('--watch t --help')).toContain('Usage: brood t');
  expect(await brood('--jobs 0 t')).toMatchObject({
    exitCode: 2,
    stderr: expect.stringContaining('above 0'),
  });
});

test.each([
  ['--dry t', '--dry-run'],
  ['--dryrun t', '--dry-run'],
  ['-n t', '--dry-run'],
  ['--forse t', '--force'],
  ['--force --keepgoing t', '--keep-going'],
  ['--dry own', 'own --dry'],
  ['--bail t', 't --bail'],
])('for `%s`, the advice is %s', async (words, advice) => {
  const { brood, path } = project({
    '.brood.ts': tasksFile("t: task('touch hit', 'true'), own: task('true', { flags: { dry: flag() } })"),
  });
  expect(await brood(words)).toMatchObject({
    exitCode: 2,
    stderr: expect.stringContaining(`Did you mean ${advice}?`),
  });
  expect(existsSync(path('hit'))).toBe(false);
});

test('an unknown letter among leading flags is named with its group', async () => {
  const { brood } = project({ '.brood.ts': tasksFile("t: task('true')") });
  expect(await brood('--force -qx t')).toMatchObject({
    exitCode: 2,
    stderr: expect.stringMatching(/Unknown flag "-x".*"-qx"/),
  });
});
