import { readFileSync } from 'node:fs';
import { text } from 'node:stream/consumers';
import { capture, run, runWithCapture, start } from '@brood/runner';
import { expect, test } from 'vitest';
import { rejection } from '../../../../test-support/processes.ts';
import { runProgram } from '../../../../test-support/program.ts';
import { scratch } from '../../../../test-support/scratch.ts';

// What users of the Ruby gem SHExecutor do, in Brood's spelling.

test('a timeout sends TERM, and KILL after timeout_sig_kill_retry', async () => {
  const controller = new AbortController();
  const options = { signal: controller.signal, killGrace: 50, onOutput: () => controller.abort() };
  expect((await rejection(capture("trap '' TERM; echo ready; sleep 300", options))).result.signal).toBe(
    'SIGKILL',
  );
  expect((await rejection(run(['sleep', 300], { timeout: 10 }))).result.signal).toBe('SIGTERM');
});

test('non-blocking: a status, then a result, and handles to the streams', async () => {
  const child = start(['cat'], { stdin: 'pipe', stdout: 'pipe' });
  expect([child.running, child.result]).toEqual([true, undefined]);
  child.stdin.end('a');
  await child.wait();
  expect([child.running, child.result.pid, await text(child.stdout)]).toEqual([false, child.pid, 'a']);
});

test('replace', async () => {
  const program = `import { replaceProcess } from '@brood/runner'; await replaceProcess('echo new; exit 5'); console.log('old');`;
  expect(await runProgram(program)).toMatchObject({ stdout: 'new\n', exitCode: 5 });
});

test('stdout_path overwrites and stderr_path appends', async () => {
  const path = scratch({ out: 'old\n', err: 'old\n' });
  await runWithCapture('echo o; echo e >&2', {
    stdout: { file: path('out') },
    stderr: { file: path('err'), append: true },
  });
  expect(['out', 'err'].map((name) => readFileSync(path(name), 'utf8'))).toEqual(['o\n', 'old\ne\n']);
});
