import { readFileSync, statSync } from 'node:fs';
import { capture, createRunner, isolate, lines, MemorySink, run, runNode, start } from '@brood/runner';
import { expect, test } from 'vitest';
import { scratch } from '../../../../test-support/scratch.ts';

// What users of the exec service of the Ruby gem Toys do, in Brood's spelling. Its mixin is tested with @brood/cli.

test("a controller reads the child's lines", async () => {
  const seen = [];
  for await (const line of lines(['seq', 2])) seen.push(line);
  expect(seen).toEqual(['1', '2']);
});

test('a background result with a timeout, a name and a result_callback', async () => {
  const names = [];
  const child = start('exit 3', {
    name: 'job',
    throwOnError: false,
    onResult: ({ name }) => names.push(name),
  });
  expect([(await child.wait({ timeout: 50_000 })).exitCode, names]).toEqual([3, ['job']]);
});

test(':null, :close and [:file, path, mode, permissions]', async () => {
  const path = scratch({ in: 'a' });
  await run('cat; echo e >&2', {
    stdin: { file: path('in') },
    stdout: { file: path('out'), append: true, mode: 0o600 },
    stderr: 'ignore',
  });
  expect([readFileSync(path('out'), 'utf8'), statSync(path('out')).mode & 0o777]).toEqual(['a', 0o600]);
  expect(await capture('test -e /proc/$$/fd/0 || echo closed', { stdin: 'close' })).toBe('closed\n');
});

test('capture_ruby and capture_proc', async () => {
  const stdout = new MemorySink();
  await runNode(['-p', '1 + 1'], { stdout });
  const pid = await isolate(() => console.log('in it') ?? process.pid, { stdout });
  expect([stdout.text(), pid === process.pid]).toEqual(['2\nin it\n', false]);
});

test('sh gives the exit code, and 127 for a program that is not there', async () => {
  const { run } = createRunner({ throwOnError: false });
  expect([(await run('cd / && exit 9')).effectiveCode, (await run(['absent'])).effectiveCode]).toEqual([
    9, 127,
  ]);
});
