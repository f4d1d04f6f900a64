import { createRunner, OptionError } from '@brood/runner';
import { expect, test } from 'vitest';
import { isAlive, rejection } from '../../../../test-support/processes.ts';

// What users of the Ruby gem command_runner_ng do, in Brood's spelling.
const runner = createRunner({ mergeOutput: true, throwOnError: false });

test('a timeout is a list of signals and functions', async () => {
  const warned = [];
  const timeout = [
    { after: 60, action: 'SIGKILL' },
    { after: 10, action: (child) => warned.push(child.pid) },
  ] as const;
  const result = await runner.runWithCapture(['sleep', 300], { timeout });
  expect([result.signal, warned]).toEqual(['SIGKILL', [result.pid]]);
});

test('an action that raises kills the child and reaches the caller', async () => {
  const action = (child) => Promise.reject(new RangeError(String(child.pid)));
  const error = await rejection(runner.run(['sleep', 300], { timeout: [{ after: 10, action }] }));
  expect([error.constructor, isAlive(Number(error.message))]).toEqual([RangeError, false]);
});

test('stderr is merged unless a call sends it elsewhere', async () => {
  expect(await runner.capture(['ls', '/absent'])).toContain('/absent');
  expect(await runner.capture(['ls', '/absent'], { stderr: { file: '/dev/null' } })).toBe('');
});

test('create: allowed subcommands, and a timeout that a call overrides', async () => {
  const slow = runner.bindCommand(['env'], { subcommands: ['sleep'], timeout: 1 });
  expect((await slow.run(['sleep', 300])).timedOut).toBe(true);
  expect((await slow.run(['sleep', 0.05], { timeout: 0 })).ok).toBe(true);
  expect(await rejection(slow.run(['true']))).toBeInstanceOf(OptionError);
});

test('debug_log tells of the start and of a timeout', async () => {
  const log = [];
  await runner.run(['sleep', 300], { timeout: 10, logger: { info: (line) => log.push(line), debug() {} } });
  expect(log.join()).toMatch(/\$ sleep 300.*timed out after 10 ms/);
});
