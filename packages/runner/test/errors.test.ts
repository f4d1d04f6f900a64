import {
  AbortError,
  BroodError,
  CommandError,
  capture,
  FailedError,
  run,
  runWithCapture,
  SignaledError,
  SpawnError,
  TimeoutError,
} from '@brood/runner';
import { describe, expect, test } from 'vitest';
import { rejection } from '../../../test-support/processes.ts';

const FAILURES = [
  [FailedError, 'BROOD_FAILED', 'exit 3', () => ({}), 'failed with exit code 3'],
  [SignaledError, 'BROOD_SIGNALED', 'kill -HUP $$', () => ({}), 'was killed by SIGHUP'],
  [TimeoutError, 'BROOD_TIMEOUT', 'sleep 300', () => ({ timeout: 20 }), 'timed out after 20 ms'],
  [
    AbortError,
    'BROOD_ABORTED',
    'true',
    () => ({ signal: AbortSignal.abort() }),
    'was aborted before it started',
  ],
  [
    SpawnError,
    'BROOD_SPAWN',
    ['absent'],
    () => ({}),
    'could not start, because the program absent was not found in PATH',
  ],
] as const;

describe.each(FAILURES)('%o', (type, code, command, options, ending) => {
  test("says how it ended and what ran, from the caller's line", async () => {
    const error = await rejection(run(command, options()));
    expect([error.constructor, error.code, error.message]).toEqual([
      type,
      code,
      `Command ${ending}\n$ ${command}`,
    ]);
    expect([error instanceof BroodError, error instanceof CommandError]).toEqual([true, type !== SpawnError]);
    expect(error.stack.split('\n')[2]).toContain('errors.test.ts');
  });

  test('is in the result under throwOnError: false', async () => {
    const result = await runWithCapture(command, { ...options(), throwOnError: false });
    expect([result.ok, result.error.constructor, result.stdout]).toEqual([false, type, '']);
  });
});

test('an AbortError has the reason as its cause, and the output so far', async () => {
  const controller = new AbortController();
  const options = { signal: controller.signal, onOutput: () => controller.abort('enough') };
  const { cause, result } = await rejection(capture('echo a; sleep 300', options));
  expect([cause, result.aborted, result.stdout]).toEqual(['enough', true, 'a\n']);
});

test('a message has the output, with control characters spelled out', async () => {
  const { message } = await rejection(
    capture(['sh', '-c', 'echo "$0"; echo no >&2; exit 1', 'a\x1b[2J'], { name: 'it' }),
  );
  expect(message).toBe(
    `Command it failed with exit code 1\n$ sh -c 'echo "$0"; echo no >&2; exit 1' $'a\\x1b[2J'\nstdout:\n  a\\x1b[2J\nstderr:\n  no`,
  );
});

test('the command in a message can be pasted into a shell', async () => {
  const command = ['printf', '[%s]', "it's", '$HOME', '', 'a\nb', '*', '\u202e'];
  const result = await runWithCapture(command);
  expect(await capture(result.command, { shell: 'bash' })).toBe(result.stdout);
});

test('a message has only the head and tail of long output, and none under outputInError: false', async () => {
  const { message } = await rejection(capture('seq 100000; exit 1'));
  expect(message).toMatch(/stdout:\n {2}1\n.*\n {2}10\n {2}\[… the middle of 588895 bytes.*\n {2}100000$/s);
  expect(message.length).toBeLessThan(500);
  expect((await rejection(capture('seq 9; exit 1', { outputInError: false }))).message).not.toContain(
    'stdout',
  );
});

describe('the first cause wins', () => {
  test('when a destination fails while the command times out', async () => {
    const options = { timeout: 500, stdout: () => Promise.reject(new Error('late')) };
    const error = await rejection(run("trap 'echo bye; exit' TERM; sleep 300 & wait", options));
    expect(error).toBeInstanceOf(TimeoutError);
  });

  test('when a command fails because its destination did, also under throwOnError: false', async () => {
    const options = {
      stdout: () => Promise.reject(new Error('early')),
      stderr: 'ignore',
      throwOnError: false,
    };
    expect(await rejection(run(['yes'], options))).toMatchObject({
      code: 'BROOD_IO',
      cause: { message: 'early' },
    });
  });
});
