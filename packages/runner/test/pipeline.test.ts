import { existsSync, readFileSync } from 'node:fs';
import { text } from 'node:stream/consumers';
import { capture, pipeline, run, runWithCapture, SpawnError, start } from '@brood/runner';
import { expect, test } from 'vitest';
import { isAlive, rejection } from '../../../test-support/processes.ts';
import { scratch } from '../../../test-support/scratch.ts';

test('joins its stages, feeds the first and gathers stderr from all', async () => {
  const command = pipeline('cat; echo 1 >&2', pipeline(['sort'], 'uniq; echo 2 >&2'));
  const result = await runWithCapture(command, { input: ['b', 'a', 'b'] });
  expect([result.stdout, result.stderr]).toEqual(['a\nb\n', '1\n2\n']);
  expect(result.stages.map(({ command, exitCode }) => [command, exitCode])).toEqual([
    ['cat; echo 1 >&2', 0],
    ['sort', 0],
    ['uniq; echo 2 >&2', 0],
  ]);
  expect(result.command).toBe('( cat; echo 1 >&2 ) | sort | ( uniq; echo 2 >&2 )');
});

test('a stage that SIGPIPE ended is no failure', async () => {
  for (let count = 0; count < 20; count++) {
    const result = await runWithCapture(pipeline(['yes'], ['head', '-n1']));
    expect([result.stdout, result.stderr, ...result.stages.map((stage) => stage.signal)]).toEqual([
      'y\n',
      '',
      'SIGPIPE',
      null,
    ]);
  }
});

test('any failing stage fails it, unless pipefail is false', async () => {
  const command = pipeline('exit 3', ['cat']);
  const error = await rejection(run(command));
  expect([error.message, error.result.exitCode]).toEqual([
    'Command failed with exit code 3 in stage 1 of 2\n$ exit 3 | cat',
    3,
  ]);
  expect((await run(command, { pipefail: false })).ok).toBe(true);
  expect((await run(command, { expectedExitCodes: [0, 3] })).exitCode).toBe(3);
});

test('a stage that cannot start is a SpawnError, and the others are gone', async () => {
  const { error, stages, effectiveCode } = await run(pipeline(['sleep', 300], ['absent'], ['cat']), {
    throwOnError: false,
  });
  expect([error.constructor, effectiveCode, isAlive(stages[0].pid)]).toEqual([SpawnError, 127, false]);
});

test('one timeout covers the whole', async () => {
  const { result } = await rejection(
    run(pipeline(['sleep', 300], ['true'], ['sleep', 300]), { timeout: 100 }),
  );
  expect([result.timedOut, result.stages.some(({ pid }) => isAlive(pid))]).toEqual([true, false]);
});

test('merged stderr goes to the end, and not down the pipe', async () => {
  const output = await capture(pipeline('echo e >&2; echo o', ['tr', 'a-z', 'A-Z']), { mergeOutput: true });
  expect(output.split('\n').sort()).toEqual(['', 'O', 'e']);
});

test('bytes go from stage to stage while this process is blocked', async () => {
  const path = scratch();
  const child = start(pipeline('head -c 20000000 /dev/zero', 'wc -c >count; touch done'), { cwd: path() });
  while (!existsSync(path('done'))) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5);
  await child.wait();
  expect(readFileSync(path('count'), 'utf8')).toBe('20000000\n');
});

test('in the background, its streams are those of its two ends', async () => {
  const child = start(pipeline(['cat'], ['wc', '-c']), { stdin: 'pipe', stdout: 'pipe' });
  child.stdin.end(Buffer.alloc(5_000_000));
  expect(await text(child.stdout)).toBe('5000000\n');
  await child.wait();
  expect(() => start(pipeline('a', 'b'), { fds: { 3: 'pipe' } })).toThrow('a pipeline has several');
});

test('a bad stage is named', () => {
  expect(() => pipeline(['cat'], [])).toThrow('stage 2 of the pipeline');
  expect(() => pipeline()).toThrow('at least one command');
});
