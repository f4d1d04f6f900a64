import { isolate, isolateResult, runWithCapture, SpawnError } from '@brood/runner';
import { expect, test } from 'vitest';
import { rejection } from '../../../../test-support/processes.ts';

// What users of SafeExec, in the Ruby gem stack-service-base, do, in Brood's spelling.

test('call returns the value or raises the error', async () => {
  expect(await isolate((a, b) => a + b, { args: [1, 2], timeout: 50_000 })).toBe(3);
  expect(await rejection(isolate(() => JSON.parse('{')))).toBeInstanceOf(SyntaxError);
});

test('call_result reports a timeout', async () => {
  const spin = () => {
    for (;;);
  };
  expect(await isolateResult(spin, { timeout: 200 })).toMatchObject({ ok: false, timedOut: true });
});

test('capture yields chunks by stream, and does not raise', async () => {
  const chunks = {};
  const onOutput = (stream, chunk) => Object.assign(chunks, { [stream]: chunk });
  const result = await runWithCapture('echo o; echo e >&2; exit 4', { onOutput, throwOnError: false });
  expect([chunks, result.exitCode]).toEqual([{ stdout: 'o\n', stderr: 'e\n' }, 4]);
});

test('capture! raises for a command that cannot start', async () => {
  expect(await rejection(runWithCapture(['absent'], { timeout: 50_000 }))).toBeInstanceOf(SpawnError);
});
