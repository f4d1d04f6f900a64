import { existsSync } from 'node:fs';
import { captureSync, OptionError, pipeline, runSync, runWithCaptureSync, SpawnError } from '@brood/runner';
import { fakeCommands, UnmatchedCommandError, withFakeCommands } from '@brood/testing';
import { expect, test } from 'vitest';
import { scratch } from '../../../test-support/scratch.ts';

test('a synchronous call is faked and recorded, until the fakes are restored', () => {
  const path = scratch();
  const fake = fakeCommands();
  const touch = fake.on(['touch', /./], { stdout: 'one' }, { stderr: 'two', exitCode: 2 });
  const onResult = () => {};
  try {
    expect(captureSync(['touch', path('a')], { input: 'in', onResult })).toBe('one');
    expect(runWithCaptureSync(['touch', path('a')], { throwOnError: false })).toMatchObject({
      exitCode: 2,
      stderr: 'two',
    });
    expect(() => runSync(['mkdir', path('a')])).toThrow(UnmatchedCommandError);
  } finally {
    fake.restore();
  }
  expect(existsSync(path('a'))).toBe(false);
  expect(fake.calls.map(({ outcome }) => outcome)).toEqual(['faked', 'faked', 'unmatched']);
  expect(touch.calls[0]).toMatchObject({ input: 'in', options: { onResult } });
  expect(captureSync(['echo', 'real'])).toBe('real\n');
});

test('functions match and reply, and a fake stage joins a real one', () =>
  withFakeCommands((fake) => {
    fake.on(({ line }) => line === 'shout').reply(({ input }) => ({ stdout: input.toUpperCase() }));
    fake.passThrough(/^(echo|cat)/);
    expect(captureSync(pipeline(['echo', 'hi'], ['shout'], ['cat']))).toBe('HI\n');
    expect(fake.calls.map(({ outcome }) => outcome)).toEqual(['passed through', 'faked', 'passed through']);
  }));

test('generators, signals and failures to start are acted out', () =>
  withFakeCommands((fake) => {
    function* chunks() {
      yield { stdout: 'a' };
      yield { stdout: Buffer.from('b') };
    }
    fake.on('generate', { chunks });
    const server = fake.on('serve', { hang: true, onSignal: { SIGTERM: { chunks, exitCode: 3 } } });
    fake.on('absent', { startError: 'ENOENT' });
    expect(captureSync('generate')).toBe('ab');
    const result = runWithCaptureSync('serve', { timeout: 1, throwOnError: false });
    expect(result).toMatchObject({ timedOut: true, exitCode: 3, stdout: 'ab' });
    expect(server.calls[0].signals).toEqual(['SIGTERM']);
    expect(() => runSync('absent')).toThrow(SpawnError);
  }));

test("what a reply throws is the call's error, and one that must be awaited is refused", () =>
  withFakeCommands((fake) => {
    fake.on('assert', () => expect(1).toBe(2));
    fake.on('promise', async () => ({}));
    fake.on('generator', { chunks: async function* () {} });
    expect(() => runSync('assert')).toThrow('expected 1 to be 2');
    expect(() => runSync('promise')).toThrow(OptionError);
    expect(() => runSync('generator')).toThrow('needs the event loop');
  }));
