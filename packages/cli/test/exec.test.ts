import { chmodSync, existsSync } from 'node:fs';
import { exec, tool } from '@brood/cli';
import { withFakeCommands } from '@brood/testing';
import { describe, expect, test } from 'vitest';
import { isAlive } from '../../../test-support/processes.ts';
import { runProgram } from '../../../test-support/program.ts';
import { scratch } from '../../../test-support/scratch.ts';
import { call, saying } from './support/tools.ts';

const using = (run, options?, more = {}) => ({ mixins: [exec(options)], run, ...more });

test("commands use the run's streams, environment and directory", async () => {
  const root = using(({ exec }) => exec.run('cat; pwd; echo $A$B >&2'), { env: { B: 'b' } });
  const result = await call(root, '', { input: ['in'], cwd: '/usr', env: { A: 'a' } });
  expect(result).toEqual({ exitCode: 0, stdout: 'in\n/usr\n', stderr: 'ab\n' });
});

test("synchronous commands use the run's streams, environment, directory and log", async () => {
  const root = using(({ exec }) => {
    exec.runSync('cat; pwd; echo $A >&2');
    exec.bindCommand(['echo']).runSync([exec.captureSync(['printf', 'hidden']).length]);
  });
  const { exitCode, stdout, stderr } = await call(root, '-v', {
    input: ['in'],
    cwd: '/usr',
    env: { A: 'a' },
  });
  expect([exitCode, stdout]).toEqual([0, 'in\n/usr\n6\n']);
  expect(stderr).toMatch(/^a$.*\$ printf hidden/ms);
});

test("a command with a terminal of its own uses the run's streams", async () => {
  const root = using(({ exec }) => exec.run('cat; stty size >&2', { pty: true }));
  expect(await call(root, '', { input: ['in'] })).toEqual({ exitCode: 0, stdout: 'in\n24 80\n', stderr: '' });
});

test('commands are logged under -v, and captured output is not shown', async () => {
  const root = using(({ exec }) => exec.capture(['echo', 'a b']));
  expect(await call(root)).toEqual({ exitCode: 0, stdout: '', stderr: '' });
  expect((await call(root, '-v')).stderr).toMatch(/^info: \[\d+\] \$ echo 'a b'\ninfo: .*code 0/);
});

test("programs are found in the project's node_modules/.bin", async () => {
  const path = scratch({ 'node_modules/.bin/mine': '#!/bin/sh\necho found', 'deep/file': '' });
  chmodSync(path('node_modules/.bin/mine'), 0o755);
  expect(
    (
      await call(
        using(({ exec }) => exec.run(['mine'])),
        '',
        { cwd: path('deep') },
      )
    ).stdout,
  ).toBe('found\n');
});

test.each([
  ['exit 7', 7],
  ['kill -9 $$', 137],
  [['absent'], 127],
])('under exitOnError, %j exits with %i, and otherwise with 1', async (command, code) => {
  const run = ({ exec }) => exec.run(command);
  expect([
    (await call(using(run, { exitOnError: true }))).exitCode,
    (await call(using(run))).exitCode,
  ]).toEqual([code, 1]);
});

test('a background command, or lines left unread, end with the tool', async () => {
  const pids = [];
  await call(
    using(async ({ exec }) =>
      pids.push(
        exec.with({}).start(['sleep', 300]).pid,
        Number((await exec.lines('echo $$; exec sleep 300').next()).value),
      ),
    ),
  );
  expect(pids.map((pid) => pid > 0 && !isAlive(pid))).toEqual([true, true]);
});

test('an abort stops the command, and no later step starts, even if the failure is caught', async () => {
  const [controller, path] = [new AbortController(), scratch()];
  const run = async ({ exec }) => {
    await exec.capture('echo; sleep 300', { onOutput: () => controller.abort() }).catch(() => {});
    await exec.run(['touch', path('later')]);
  };
  expect(await call(using(run), '', { signal: controller.signal })).toEqual({
    exitCode: 143,
    stdout: '',
    stderr: expect.stringMatching(/^warn: Not running "touch .*onSignal\.\n$/),
  });
  expect(existsSync(path('later'))).toBe(false);
});

test('its commands can be faked', () =>
  withFakeCommands(async (fake) => {
    fake.on(['git', 'push'], { stdout: 'pushed\n' });
    expect((await call(using(({ exec }) => exec.run(['git', 'push'])))).stdout).toBe('pushed\n');
  }));

describe('runTool and captureTool', () => {
  const tools = { say: saying('said'), fail: tool({ run: ({ exit }) => exit(4) }) };

  test('pass each argument whole', async () => {
    const count = tool({ parsing: false, run: ({ print, args }) => print(args.length) });
    const run = async ({ exec, print }) =>
      print(JSON.stringify(await exec.captureTool(['count', 'a', 'b c'])));
    expect((await call(using(run, {}, { tools: { count } }))).stdout).toBe('"2\\n"\n');
  });

  test('fail as a command does', async () => {
    const run = async ({ exec, print }) => {
      print(await exec.runTool('fail', { throwOnError: false }));
      await exec.runTool('fail');
      await exec.runTool('say');
    };
    expect(await call(using(run, { exitOnError: true }, { tools }))).toMatchObject({
      exitCode: 4,
      stdout: '4\n',
    });
  });

  test('capture console too, in this process or a separate one', async () => {
    const { stdout } = await runProgram(`import { Cli, exec, tool } from '@brood/cli';
      const pid = tool({ run: () => console.log(String(process.pid)) });
      await new Cli().addTools(tool({ tools: { pid }, mixins: [exec()], async run({ exec, print }) {
        for (const separate of [false, true]) print(Number(await exec.captureTool('pid', { separate })) - process.pid === 0);
      } })).main();`);
    expect(stdout).toBe('true\nfalse\n');
  });
});
