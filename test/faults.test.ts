// The ordinary faults of starting and stopping, through the runner with its defaults.
import { getEventListeners } from 'node:events';
import { pipeline, run, runWithCapture, SignaledError, start, TimeoutError } from '@brood/runner';
import { describe, expect, test } from 'vitest';
import { sleepers } from '../packages/core/test/support/trees.ts';
import { killOwn, rejection } from '../test-support/processes.ts';
import { runProgram, startProgram, writeProgram } from '../test-support/program.ts';
import { scratch } from '../test-support/scratch.ts';
import { inTerminal } from '../test-support/terminal.ts';

describe('nothing is left when a captured command times out', () => {
  test.each([
    ['with children', (sleep) => `${sleep} & ${sleep} & wait`],
    ['that ignores SIGTERM', (sleep) => `trap '' TERM; ${sleep} & wait`],
    ['with a daemon', (sleep) => `(setsid ${sleep} &); ${sleep}`],
    ['that exits 0 on SIGTERM', (sleep) => `trap 'exit 0' TERM; ${sleep} & wait`],
    ['that has ended, while a daemon holds its pipe', (sleep) => `setsid ${sleep} &`],
    ['that is a pipeline', (sleep) => pipeline(`(setsid ${sleep} &); ${sleep}`, `${sleep} & cat`)],
  ])('%s', async (_, command) => {
    const { sleep, pids } = sleepers();
    const options = { timeout: 200, killGrace: 100, drainTimeout: Infinity };
    expect(await rejection(runWithCapture(command(sleep), options))).toBeInstanceOf(TimeoutError);
    expect(pids()).toEqual([]);
  });
});

test.each([
  [
    'a pipeline runs',
    (sleep) => `pipeline('${sleep} & wait', 'true', '(setsid ${sleep} &); cat; ${sleep}')`,
    3,
  ],
  ['a daemon holds the pipe of a command that has ended', (sleep) => `'setsid ${sleep} &'`, 1],
])('nothing is left when the parent is killed while %s', async (_, command, count) => {
  const { sleep, number } = sleepers();
  const { child, ended } = startProgram(`import { pipeline, runWithCapture } from '@brood/runner';
    await runWithCapture(${command(sleep)}, { drainTimeout: Infinity });`);
  await number(count);
  await killOwn(child.pid);
  await ended;
  await number(0);
});

test('a command that kills itself is a SignaledError that names the signal', async () => {
  const error = await rejection(run('kill -9 $$'));
  expect(error).toBeInstanceOf(SignaledError);
  expect(error.message).toContain('SIGKILL');
});

test('a command that times out leaves another untouched', async () => {
  const other = start(['cat'], { stdin: 'pipe', capture: true });
  await rejection(run('sleep 300; :', { timeout: 20 }));
  other.stdin.end('still here');
  expect(await other.wait()).toMatchObject({ stdout: 'still here' });
});

test('in a terminal, a captured command with a timeout can prompt', async () => {
  const file = writeProgram(`import { capture } from '@brood/runner';
    console.log(await capture('printf Name: >/dev/tty; read -r name </dev/tty; echo hello $name', { timeout: 1e6 }));`);
  const terminal = inTerminal(`'${process.execPath}' '${file}'`);
  await terminal.shows(/Name:/);
  terminal.type('you\n');
  expect(await terminal.ended).toMatchObject({ exitCode: 0, screen: expect.stringContaining('hello you') });
});

test('100 captured commands with 64 descriptors give SpawnErrors, and later runs work', async () => {
  const { stdout, stderr } = await runProgram(`import { readdirSync } from 'node:fs';
    import { capture, run, runWithCapture } from '@brood/runner';
    await run(['prlimit', '--nofile=64', '--pid', process.pid]);
    await capture('true');
    const before = readdirSync('/proc/self/fd').length;
    const all = await Promise.allSettled(Array.from({ length: 100 }, () => runWithCapture('echo ran')));
    const outcomes = all.map(({ value, reason }) => value?.stdout.trim() ?? reason.name + ' ' + reason.cause?.code);
    const later = await capture('printf later');
    console.log([...new Set(outcomes), later, readdirSync('/proc/self/fd').length - before].join());`);
  expect({ stdout, stderr }).toEqual({ stdout: 'ran,SpawnError EMFILE,later,0\n', stderr: '' });
});

test('failed starts with tees to files and one shared AbortSignal leave nothing behind', async () => {
  const path = scratch();
  const { signal } = new AbortController();
  const options = {
    stdout: [{ file: path('a') }, { file: path('b') }],
    input: 'x',
    timeout: 1e6,
    idleTimeout: 1e6,
  };
  for (let count = 0; count < 100; count++) {
    expect((await rejection(runWithCapture(['/no/program'], { ...options, signal }))).name).toBe(
      'SpawnError',
    );
  }
  expect(getEventListeners(signal, 'abort')).toEqual([]);
});

test('50 commands teed to process.stdout at once raise no warning', async () => {
  const { stdout, stderr } = await runProgram(`import { runWithCapture } from '@brood/runner';
    const { signal } = new AbortController();
    const options = { stdout: process.stdout, stderr: process.stderr, signal };
    await Promise.all(Array.from({ length: 50 }, () => runWithCapture('head -c 100000 /dev/zero', options)));`);
  expect([stdout.length, stderr]).toEqual([5_000_000, '']);
});
