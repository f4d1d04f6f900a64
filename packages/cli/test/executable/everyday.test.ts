// What people write in tool files without a second thought.
import { spawn } from 'node:child_process';
import { expect, test } from 'vitest';
import { watch } from '../../../../test-support/program.ts';
import { BROOD, printing, project, toolFile } from '../support/project.ts';

const EXEC = 'mixins: [exec()]';
const asking = (run: string) =>
  toolFile(run, 'mixins: [exec(), terminal()]', "import { terminal } from '@brood/cli';");
const confirming = (question: string) => asking(`print(await context.terminal.confirm('${question}'))`);

test('needs that ask side by side each get an answer of their own', async () => {
  const { child, ended } = project({
    '.brood/a.ts': confirming('A?'),
    '.brood/b.ts': confirming('B?'),
    '.brood/both.ts': toolFile('', "needs: ['a', 'b']"),
  }).start('both');
  child.stdin.end('y\nn\n');
  expect((await ended).stdout).toBe('true\nfalse\n');
});

test('questions and commands share stdin, each taking only its own part', async () => {
  const { child, ended } = project({
    '.brood.ts': asking(`print(await context.terminal.ask('A?')); await exec.run('read -r line; echo $line');
      print(await context.terminal.ask('B?')); await exec.run(['cat'])`),
  }).start('');
  child.stdin.end('é\r\n2\n3\n4\n5\n');
  expect((await ended).stdout).toBe('é\n2\n3\n4\n5\n');
});

test('a need that sets process.exitCode has failed', async () => {
  const { brood } = project({
    '.brood/lint.ts': toolFile('process.exitCode = 3'),
    '.brood/ship.ts': printing('shipped', "needs: ['lint']"),
  });
  expect(await brood('ship')).toMatchObject({ stdout: '', exitCode: 3 });
});

test('a need is met again for a tool that is run with another environment', async () => {
  const { output } = project({
    '.brood/build.ts': toolFile('print(context.env.TARGET)'),
    '.brood/pack.ts': toolFile('', "needs: ['build']"),
    '.brood/all.ts': toolFile(
      "for (const TARGET of ['arm', 'x86']) await exec.runTool('pack', { env: { TARGET } })",
      EXEC,
    ),
  });
  expect(await output('all')).toBe('arm\nx86');
});

test('a loop that prints under do --parallel ends when its reader has gone', async () => {
  const { path, env } = project({ '.brood/spin.ts': toolFile("for (;;) print('y')") });
  const line = 'set -o pipefail; "$0" "$1" do -qp spin | head -n1';
  const { ended } = watch(spawn('bash', ['-c', line, process.execPath, BROOD], { cwd: path(), env }));
  expect(await ended).toMatchObject({ stdout: 'spin | y\n', stderr: '', exitCode: 141 });
});

test('a command that is not awaited is stopped, and named', async () => {
  const { stderr, exitCode } = await project({
    '.brood.ts': toolFile("exec.run(['sleep', '300'])", EXEC),
  }).brood('');
  expect([exitCode, stderr]).toEqual([
    1,
    expect.stringMatching(/^brood: .*had not awaited\n\$ sleep 300\n(.*\n)?$/),
  ]);
});

test('a captured command that exits with 141 is an error like any other', async () => {
  const { brood } = project({ '.brood.ts': toolFile("await exec.capture('exit 141')", EXEC) });
  expect(await brood('')).toMatchObject({ exitCode: 1, stderr: expect.stringContaining('exit code 141') });
});

test.each([
  ['db migrat', 'Unknown tool "db migrat"'],
  ['db', '"db" has nothing to run'],
])('do runs nothing if a later step is %j', async (step, message) => {
  const { brood } = project({ '.brood/first.ts': printing('ran'), '.brood/db/migrate.ts': printing('ran') });
  expect(await brood(`do first , ${step}`)).toMatchObject({
    stdout: '',
    exitCode: 2,
    stderr: expect.stringContaining(message),
  });
});

test('a switch that is on by default can be turned off', async () => {
  const { output } = project({
    '.brood.ts': toolFile('print(options.color)', 'flags: { color: flag({ default: true }) }'),
  });
  expect([await output(''), await output('--no-color')]).toEqual(['true', 'false']);
});

test('a misspelt import is named as it was written', async () => {
  const { brood } = project({ '.brood.ts': "import { tol } from '@brood/cli';\nexport default tol({});" });
  expect((await brood('')).stderr).toMatch(/has no export named "tol"\n.*\.brood\.ts:1/);
});
