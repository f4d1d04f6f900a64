// Where the child finds itself, and how its failure is told.
import { symlinkSync } from 'node:fs';
import { capture, runWithCapture } from '@brood/runner';
import { describe, expect, onTestFinished, test } from 'vitest';
import { isAlive, killOwn, rejection } from '../../../test-support/processes.ts';
import { runProgram } from '../../../test-support/program.ts';
import { scratch } from '../../../test-support/scratch.ts';

test('in a deleted directory, what can run runs, and the rest is a SpawnError that says why', async () => {
  const { stdout, stderr } = await runProgram(`import fs from 'node:fs';
    import { capture, pipeline } from '@brood/runner';
    fs.mkdirSync('gone'); process.chdir('gone'); fs.rmdirSync('../gone');
    for (const [command, options] of [
      [['echo', 'runs'], {}],
      [pipeline(['echo', 'runs'], ['cat']), { cwd: '/' }],
      [['true'], { cwd: 'sub' }],
      [['./tool'], {}],
      [['true'], { stdout: { file: 'log' } }],
    ]) console.log(await capture(command, options).then((text) => text.trim(), (error) => error.code + ' ' + error.message.split('\\n')[0]));`);
  expect(stderr).toBe('');
  expect(stdout.trim().split('\n')).toEqual([
    'runs',
    'runs',
    ...Array(3).fill(expect.stringMatching(/^BROOD_SPAWN .*(?:deleted|removed|no longer)/)),
  ]);
});

describe('PWD', () => {
  const pwdOf = async (options) =>
    (await runWithCapture(['printenv', 'PWD'], { ...options, throwOnError: false })).stdout;

  test('follows cwd, by the name that was given', async () => {
    const path = scratch({ 'real/note': '' });
    symlinkSync(path('real'), path('link'));
    expect(await pwdOf({ cwd: path('link') })).toBe(`${path('link')}\n`);
  });

  test.each([
    [{ env: { PWD: '/given' } }, '/given\n'],
    [{ env: { PWD: null } }, ''],
    [{ inheritEnv: false }, ''],
  ])('yields to %j', async (options, expected) => {
    expect(await pwdOf({ cwd: '/', ...options })).toBe(expected);
  });
});

describe('while a daemon holds the pipe of a command that has exited', () => {
  async function outcome(drainTimeout: number) {
    // The first step holds up the event loop until the command has exited, however slow the machine.
    const waitForExit = ({ pid }) => {
      while (isAlive(pid));
    };
    const timeout = [
      { after: 0, action: waitForExit },
      { after: 500, action: 'SIGTERM' },
    ];
    const result = await runWithCapture('sleep 300 & echo $!', {
      timeout,
      drainTimeout,
      throwOnError: false,
    });
    onTestFinished(() => killOwn(Number(result.stdout)));
    return { ...result, daemon: isAlive(Number(result.stdout)) };
  }

  test('the timeout no longer counts', async () => {
    expect(await outcome(1000)).toMatchObject({ ok: true, timedOut: false, outputHeld: true, daemon: true });
  });

  test('it does under drainTimeout: Infinity', async () => {
    expect(await outcome(Infinity)).toMatchObject({ ok: false, timedOut: true, daemon: false });
  });
});

describe('a message', () => {
  test('drops the colours and links of captured output, which the result keeps', async () => {
    const printed = '\x1b[1;31merror\x1b[0m in \x1b]8;;file:///a\x07a.ts\x1b]8;;\x07';
    const { message, result } = await rejection(
      capture(['sh', '-c', 'printf %s "$T" >&2; exit 1'], { env: { T: printed } }),
    );
    expect(message.split('\n').at(-1).trim()).toBe('error in a.ts');
    expect(result.stderr).toBe(printed);
  });

  const huge = 'x'.repeat(3e6);
  test.each([
    ['an argument that is too long', ['echo', huge], {}],
    ['many arguments', ['false', ...Array(20_000).fill('word')], {}],
    ['a program', [huge], {}],
    ['a directory', ['true'], { cwd: `/${huge}` }],
    ['a name', ['false'], { name: huge }],
    ['a wrong value', ['true'], { timeout: huge }],
    ['an unknown option', ['true'], { [huge]: 1 }],
  ])('is bounded, whatever the size of %s', async (_, command, options) => {
    const { message, stack } = await rejection(capture(command, options));
    expect(Math.max(message.length, stack.length)).toBeLessThan(20_000);
  });

  test('is all that is cut: result.command is whole', async () => {
    expect((await runWithCapture(['echo', huge], { throwOnError: false })).command).toHaveLength(3e6 + 5);
  });
});

test("on Windows' path, exit code 1 settles in a Worker", async () => {
  const { stdout } = await runProgram(`import fs from 'node:fs';
    import { isMainThread, Worker } from 'node:worker_threads';
    if (isMainThread) {
      for (const name of ['build.cmd', 'cmd']) fs.writeFileSync(name, '#!/bin/sh\\nexit 1\\n', { mode: 0o755 });
      const [cwd] = [process.cwd(), process.chdir('/')];
      new Worker(process.argv[1], { env: { comspec: cwd + '/cmd', HERE: cwd } });
    } else {
      Object.defineProperty(process, 'platform', { value: 'win32' });
      const { run } = await import('@brood/runner');
      console.log((await run(['./build.cmd'], { cwd: process.env.HERE }).catch((error) => error)).code);
    }`);
  expect(stdout).toBe('BROOD_FAILED\n');
});
